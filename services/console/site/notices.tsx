// What the site has to say, in lines under the top bar.
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { SITE_RUN_BYTES } from "../../../libs/limits.js";
import { post, url, useAction, useResource } from "../api.js";
import { IconButton } from "../components/icons.js";
import { sentence } from "../format.js";
import { usePollCount } from "../hooks/refresh.js";
import { currentRoute, useRoute } from "../route.js";
import type { SiteStatus } from "../worker/site.js";

const STATUS_MS = 500;

interface Message {
  text: string;
  bad?: boolean;
}

let message: Message | undefined;
let shownAt = currentRoute();
let onMessage = (_message: Message | undefined): void => {};

/** It stays until it is closed or, unless it is bad news, until the user has moved on. */
export function showNotice(next: Message | undefined): void {
  message = next;
  shownAt = currentRoute();
  onMessage(next);
}

export const endEveryProcess = (): Promise<unknown> => post("configuration", { endProcesses: true });

export function Notices(): JSX.Element {
  const [, setShown] = useState(message);
  useEffect(() => {
    onMessage = setShown;
    setShown(message);
  }, []);
  const status = useResource<SiteStatus>(url("site"), usePollCount(STATUS_MS)).value;
  const ending = useAction();
  const { view, process } = useRoute();
  useEffect(() => {
    const now = currentRoute();
    const movedOn = now.view !== shownAt.view || (shownAt.process && now.process !== shownAt.process);
    if (movedOn && !message?.bad) showNotice(undefined);
    shownAt = now;
  }, [view, process]);
  return (
    <>
      {message && (
        <Notice bad={message.bad} text={message.text}>
          <IconButton icon="close" label="Close this notice" onClick={() => showNotice(undefined)} />
        </Notice>
      )}
      {status?.unsaved && (
        <Notice bad text={`What you run now will not survive a reload. ${sentence(status.unsaved)}`} />
      )}
      {status?.suspendedFor && (
        <Notice bad text={ending.error || `Work was stopped at a limit: ${status.suspendedFor}.`}>
          {status.live > 0 && (
            <button type="button" class="small" disabled={ending.busy} onClick={() => ending.run(endEveryProcess)}>
              End every process
            </button>
          )}
        </Notice>
      )}
      {view === "load" && (
        <Notice
          text={`There is no broker here: everything shares one thread of this page, and a run stops at ${SITE_RUN_BYTES / 2 ** 20} MiB of log. For figures on NATS, use ge636 load.`}
        />
      )}
    </>
  );
}

function Notice({ text, bad, children }: Message & { children?: ComponentChildren }): JSX.Element {
  return (
    <div class={bad ? "site-notice bad" : "site-notice"}>
      <p class="grow" role={bad ? "alert" : "status"}>
        {text}
      </p>
      {children}
    </div>
  );
}
