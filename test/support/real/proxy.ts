// A TCP relay on loopback that can lose an answer, as a network does.
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

export interface Relay {
  address: string;
  /** The next answer that this accepts is dropped, and its connection is cut. */
  loseNext(accepts: (answer: string) => boolean): void;
  lost: number;
}

export async function relayTo(address: string): Promise<Relay> {
  const { hostname, port } = new URL(address.includes("://") ? address : `tcp://${address}`);
  const sockets: Socket[] = [];
  let loses: ((answer: string) => boolean) | undefined;
  const server = createServer((near) => {
    const far = connect(Number(port), hostname);
    sockets.push(near, far);
    const cut = () => [near, far].map((socket) => socket.destroy());
    for (const socket of [near, far]) socket.setNoDelay().on("error", cut).on("close", cut);
    near.pipe(far);
    far.on("data", (answer) => {
      if (!loses?.(answer.toString("latin1"))) return near.write(answer);
      loses = undefined;
      relay.lost++;
      cut();
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const relay: Relay = {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    loseNext(accepts) {
      loses = accepts;
    },
    lost: 0,
  };
  return relay;
}
