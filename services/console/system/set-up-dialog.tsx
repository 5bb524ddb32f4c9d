import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { DEFAULT_CONFIGURATION, REPLACEMENTS } from "../../../libs/events/configuration.js";
import { CONSOLE_CPUS, MAX_CORE_PAGES, MIN_CORE_PAGES } from "../../../libs/limits.js";
import { counted } from "../../../libs/util/text.js";
import type { SetUp, SetUpRequest } from "../../gateway/schemas/system.js";
import { url, useResource } from "../api.js";
import { Dialog } from "../components/controls.js";
import { FormDialog } from "../components/form-dialog.js";
import { ErrorMessage } from "../components/status.js";
import { formatInteger } from "../format.js";
import { Term } from "../manual/term.js";
import { changeSetUp, linksEagerly, setEagerLinking, useSetUpChange } from "./set-up.js";

const TITLE = "Set-up";

/** Its face names what is unusual in the set-up, so that a small core is never forgotten. */
export function SetUpButton({ version }: { version?: unknown }): JSX.Element {
  const [open, setOpen] = useState(false);
  const { value } = useResource<SetUp>(url("configuration"), JSON.stringify([open, version, useSetUpChange()]));
  const unusual = value ? unusualIn(value) : "";
  return (
    <>
      <button type="button" class="small set-up" title={unusual} onClick={() => setOpen(true)}>
        <span class="clip">{unusual ? `${TITLE}: ${unusual}` : `${TITLE}…`}</span>
      </button>
      {open && <SetUpDialog onClose={() => setOpen(false)} />}
    </>
  );
}

function unusualIn({ corePages, pageWords, replacement, cpus }: SetUp): string {
  const usual = DEFAULT_CONFIGURATION;
  return [
    corePages !== usual.corePages && counted(corePages, "frame"),
    pageWords !== usual.pageWords && `${pageWords}-word pages`,
    replacement !== usual.replacement && replacement,
    cpus !== usual.cpus && `${cpus} CPUs`,
    linksEagerly() && "eager",
  ]
    .filter(Boolean)
    .join(", ");
}

export function SetUpDialog({ onClose }: { onClose(): void }): JSX.Element | null {
  const { value, error } = useResource<SetUp>(url("configuration"));
  if (value) return <SetUpForm now={value} onClose={onClose} />;
  return error ? (
    <Dialog title={TITLE} onClose={onClose}>
      <ErrorMessage error={error} />
    </Dialog>
  ) : null;
}

function SetUpForm({ now, onClose }: { now: SetUp; onClose(): void }): JSX.Element {
  const [pageWords, setPageWords] = useState(`${now.pageWords}`);
  const [replacement, setReplacement] = useState(now.replacement);
  const [cpus, setCpus] = useState(`${now.cpus}`);
  const mustEnd = now.live > 0 && (Number(pageWords) !== now.pageWords || Number(cpus) !== now.cpus);
  const apply = async (values: Record<string, string>): Promise<void> => {
    setEagerLinking(Boolean(values.eager));
    await changeSetUp({
      corePages: Number(values.corePages),
      pageWords: Number(pageWords),
      replacement,
      cpus: Number(cpus) === now.cpus ? undefined : Number(cpus),
      endProcesses: Boolean(values.end),
    } as SetUpRequest);
  };
  const frames = { type: "number", required: true, min: MIN_CORE_PAGES, max: MAX_CORE_PAGES } as const;
  return (
    <FormDialog title={TITLE} action="Apply" onSubmit={apply} onClose={onClose}>
      <Setting
        name="Frames in core"
        about={`Usually ${formatInteger(DEFAULT_CONFIGURATION.corePages)}. Try 4 to see pages evicted`}
      >
        <input name="corePages" {...frames} defaultValue={now.corePages} />
      </Setting>
      <Setting name="Words in a page">
        <select value={pageWords} onChange={(event) => setPageWords(event.currentTarget.value)}>
          <option>1024</option>
          <option>64</option>
        </select>
      </Setting>
      <Setting name="Replacement" about="Which page gives way when core is full">
        <select value={replacement} onChange={(event) => setReplacement(event.currentTarget.value)}>
          {REPLACEMENTS.map((rule) => (
            <option key={rule}>{rule}</option>
          ))}
        </select>
      </Setting>
      <Setting name="CPUs">
        <input
          type="number"
          required
          min={1}
          max={Math.max(CONSOLE_CPUS, now.cpus)}
          value={cpus}
          onInput={(event) => setCpus(event.currentTarget.value)}
        />
      </Setting>
      <Setting name="Link eagerly" about="My runs snap every link before it is used">
        <input type="checkbox" name="eager" defaultChecked={linksEagerly()} />
      </Setting>
      <p class="soft">
        The first four hold for everyone who uses this system, and a change empties <Term of="core" />.
      </p>
      {mustEnd && (
        <label class="problem-note">
          <input type="checkbox" name="end" required /> End {counted(now.live, "live process", "live processes")} first,
          as this change needs
        </label>
      )}
    </FormDialog>
  );
}

function Setting({
  name,
  about,
  children,
}: {
  name: string;
  about?: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is its child
    <label class="setting">
      <span class="grow">
        {name} {about && <small class="soft">{about}</small>}
      </span>
      {children}
    </label>
  );
}
