// The system as it is now: its services, its directory tree, its processes and its cores.
import "./system.css";
import type { JSX } from "preact";
import { counted } from "../../../libs/util/text.js";
import type { Health } from "../../gateway/schemas/system.js";
import type { Resource } from "../api.js";
import { StateBadge } from "../components/status.js";
import { formatInteger } from "../format.js";
import { CoresCard } from "./cores.js";
import { DirectoryCard } from "./directory.js";
import { ProcessesCard } from "./processes.js";

export function SystemView({ health: { value, error } }: { health: Resource<Health> }): JSX.Element {
  const version = value?.log.sequence;
  return (
    <>
      {value && <Services health={value} known={!error} />}
      <div class="system">
        <DirectoryCard version={version} />
        <ProcessesCard version={version} />
        <CoresCard version={version} />
      </div>
    </>
  );
}

/** @param known false while the gateway itself does not answer. */
function Services({ health: { services, log }, known }: { health: Health; known: boolean }): JSX.Element {
  const tile = (name: string, up: boolean, facts: string, title: string): JSX.Element => (
    <li key={name} class="card" title={title}>
      <div class="row">
        <h2>{name}</h2>
        <span class="push" />
        <StateBadge state={!known ? "unknown" : up ? "up" : "down"} />
      </div>
      <p class="soft clip">{facts}</p>
    </li>
  );
  return (
    <ul class="services" aria-label="Services">
      {services.map(({ name, up, detail, residentBytes, lag, host, pid }) =>
        tile(
          name,
          up,
          detail ||
            `${pid ? `${formatInteger(residentBytes / 2 ** 20)} MB` : "in this page"} · ${counted(lag, "commit")} behind`,
          pid ? `pid ${pid} on ${host}` : "",
        ),
      )}
      {tile(
        "log",
        log.up,
        log.up
          ? `${counted(log.sequence, "commit")} · ${log.natsVersion ? log.durability : "no broker"}`
          : "it does not answer",
        log.natsVersion && `nats-server ${log.natsVersion}`,
      )}
    </ul>
  );
}
