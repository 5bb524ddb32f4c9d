// Share: an address that holds the program in the editor, or a history and the point that is shown.
import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../libs/util/errors.js";
import { counted } from "../../../libs/util/text.js";
import { post, queryText } from "../api.js";
import { Dialog, ToggleGroup } from "../components/controls.js";
import { ErrorMessage } from "../components/status.js";
import { currentRoute, type Route } from "../route.js";
import { linksEagerly } from "../system/set-up.js";
import type { Address, Shared, SharedPoint } from "../worker/share-routes.js";
import { type Program, titleOf, useProgram } from "../write/program.js";

const KINDS = { point: "This point", program: "The program only" };
const ABOUT = {
  point: "It opens at this very step, with the sources, and with all that was typed, read from the clock or repaired.",
  program: "It opens the editor's program, with this set-up, and waits for Run.",
};
const HISTORY_VIEWS = ["flow", "process", "addressing"] as const;

export function ShareButton(): JSX.Element {
  const [route, setRoute] = useState<Route>();
  return (
    <>
      <button type="button" class="quiet" onClick={() => setRoute(currentRoute())}>
        Share
      </button>
      {route && <ShareDialog route={route} onClose={() => setRoute(undefined)} />}
    </>
  );
}

function ShareDialog({ route, onClose }: { route: Route; onClose(): void }): JSX.Element {
  const showsPoint = route.process && HISTORY_VIEWS.some((view) => view === route.view);
  const [kind, setKind] = useState<keyof typeof KINDS>(showsPoint ? "point" : "program");
  const program = useProgram();
  const body = kind === "point" ? pointOf(route) : programOf(program);
  return (
    <Dialog title="Share" onClose={onClose}>
      <div class="stack">
        {route.process && <ToggleGroup label="What to share" options={KINDS} value={kind} onChange={setKind} />}
        <p class="soft">{ABOUT[kind]} It is all in the address: nothing is sent to a server.</p>
        {body ? <AddressBox key={kind} path={`share/${kind}`} body={body} /> : <ErrorMessage error={program.error} />}
      </div>
    </Dialog>
  );
}

/** The worker adds the system's set-up. */
function programOf({ name, files, shared }: Program): Shared | undefined {
  return files && { name: titleOf(name), program: { ...shared?.program, files, eager: linksEagerly() }, setUp: {} };
}

function pointOf({ view, process = "", at, event, scope, kinds, segment, panel }: Route): SharedPoint {
  // The history holds one family, so "all" would show the visitor's own log.
  const filter = queryText({ scope: scope === "all" ? undefined : scope, kinds, segment, panel }).slice(1);
  return { key: process, view: HISTORY_VIEWS.find((each) => each === view) ?? "flow", at, event, filter };
}

function AddressBox({ path, body }: { path: string; body: Shared | SharedPoint }): JSX.Element {
  const [{ address, error }, setOutcome] = useState<{ address?: Address; error?: string }>({});
  const [status, setStatus] = useState("");
  const field = useRef<HTMLInputElement>(null);
  useEffect(() => {
    post<Address>(path, body).then(
      (address) => setOutcome({ address }),
      (failure) => setOutcome({ error: `no address can be made: ${messageOf(failure)}` }),
    );
  }, []);
  useEffect(() => {
    field.current?.focus();
    field.current?.setSelectionRange(0, field.current.value.length, "backward");
  }, [address]);
  if (!address) return error ? <ErrorMessage error={error} /> : <p role="status">Making the address…</p>;

  const href = location.href.replace(/#.*/s, "") + address.hash;
  const copy = async (): Promise<void> => {
    field.current?.select();
    // The clipboard's own interface needs https.
    const written = await navigator.clipboard?.writeText(href).then(
      () => true,
      () => false,
    );
    setStatus(written || document.execCommand("copy") ? "Copied." : "It is selected: copy it with your own keys.");
  };
  return (
    <>
      <div class="row">
        <input ref={field} class="grow mono" aria-label="Address" readOnly value={href} />
        <button type="button" class="primary" onClick={copy}>
          Copy
        </button>
      </div>
      <p class="soft" role="status">
        {counted(href.length, "character")}. {address.cut && "The whole history would not fit, so it ends here."}{" "}
        {status}
      </p>
    </>
  );
}
