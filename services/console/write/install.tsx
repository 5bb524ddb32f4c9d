// Installing a file as a segment. For a process that waits for a repair, it goes where that process will find it.
import type { JSX } from "preact";
import type { Moment } from "../../gateway/schemas/histories.js";
import type { Installed, ProcessList, ProcessSummary, SourceFile } from "../../gateway/schemas/programs.js";
import { post, url, useResource } from "../api.js";
import { FormDialog } from "../components/form-dialog.js";
import { segmentNameOf } from "../editor/completion.js";
import { Term } from "../manual/term.js";

interface Props {
  files: SourceFile[];
  file: SourceFile;
  /** The one that is shown beside the editor. */
  process: number | undefined;
  onDone(status: string): void;
  onClose(): void;
}

export function Install({ files, file, process, onDone, onClose }: Props): JSX.Element | null {
  const family = useResource<ProcessList>(process ? url("processes", { family: process }) : undefined);
  const suspended = family.value?.processes.filter(({ state }) => state === "suspended") ?? [];
  const patient = suspended.find(({ id }) => id === process) ?? suspended.at(0);
  const moment = useResource<Moment>(patient && url(`histories/${patient.id}/moment`));
  if ((process && !family.fresh) || (patient && !moment.fresh)) return null;

  const name = segmentNameOf(file);
  // A search for a segment that the process has found once ends in the same directory again.
  const known = moment.value?.descriptors.findLast((each) => each.name === name && each.path);
  const ownPath = file.name.startsWith("/") ? file.name : undefined;
  const directory = folderOf(known?.path ?? ownPath) ?? patient?.workingDirectory ?? "/lib";
  const isInUse = moment.value?.frames.some(({ segment }) => segment === name) ?? false;
  const install = async (values: Record<string, string>): Promise<void> => {
    const { versions } = await post<Installed>("install", { files, only: [file.name], directory: values.directory });
    onDone(`Installed ${versions[0].name} in ${versions[0].directory}, as version ${versions[0].version}`);
  };
  return (
    <FormDialog title={`Install ${file.name}`} action="Install" onSubmit={install} onClose={onClose}>
      <label>
        Directory
        <input
          name="directory"
          class="grow mono"
          defaultValue={directory}
          required
          pattern="/.*"
          title="A path from /"
          autocomplete="off"
        />
      </label>
      <p class="soft">
        {patient && <Advice process={patient} name={name} isKnown={known !== undefined} isInUse={isInUse} />} What is in{" "}
        <code>/lib</code> is found by every later run that has no segment of that name itself.
      </p>
    </FormDialog>
  );
}

const folderOf = (path: string | undefined): string | undefined =>
  path && (path.slice(0, path.lastIndexOf("/")) || "/");

function Advice(props: { process: ProcessSummary; name: string; isKnown: boolean; isInUse: boolean }): JSX.Element {
  const { process, name, isKnown, isInUse } = props;
  if (isInUse) {
    return (
      <strong>
        Process {process.id} is in the middle of {name}, so it keeps the version that it has. Press Run to try the new
        one.
      </strong>
    );
  }
  return (
    <>
      Process {process.id} looks for {name} there
      {isKnown ? (
        <>
          , once you <Term of="unsnap" /> its links.
        </>
      ) : (
        "."
      )}
    </>
  );
}
