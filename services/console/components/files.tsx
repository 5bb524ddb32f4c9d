// Files from and to the user's own disk.
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { messageOf } from "../../../libs/util/errors.js";
import { download } from "../api.js";
import { Dialog } from "./controls.js";
import { Icon } from "./icons.js";
import { ErrorMessage } from "./status.js";

/** Asks for files. It gives none if the user declines. */
export function pickFiles(options: { multiple?: boolean } = {}): Promise<File[]> {
  const input = Object.assign(document.createElement("input"), { type: "file", ...options });
  return new Promise((resolve) => {
    for (const type of ["change", "cancel"]) input.addEventListener(type, () => resolve([...(input.files ?? [])]));
    input.click();
  });
}

/** Saves an answer of the API under this name. */
export function DownloadButton(props: {
  href: string;
  name: string;
  class?: string;
  children: ComponentChildren;
}): JSX.Element {
  const [error, setError] = useState("");
  const save = () => download(props.href, props.name).catch((failure) => setError(messageOf(failure)));
  return (
    <>
      <button type="button" class={props.class} onClick={save}>
        <Icon name="download" /> {props.children}
      </button>
      {error && (
        <Dialog title={`${props.name} cannot be saved`} onClose={() => setError("")}>
          <ErrorMessage error={error} />
        </Dialog>
      )}
    </>
  );
}
