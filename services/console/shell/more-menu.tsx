// The commands of the top bar that are seldom needed.
import type { JSX } from "preact";
import { useContext, useLayoutEffect, useState } from "preact/hooks";
import { UPLOAD_BYTES } from "../../../libs/limits.js";
import { messageOf } from "../../../libs/util/errors.js";
import type { Timeline } from "../../gateway/schemas/histories.js";
import { post } from "../api.js";
import { Dialog } from "../components/controls.js";
import { pickFiles } from "../components/files.js";
import { Menu, MenuItem } from "../components/popover.js";
import { ErrorMessage } from "../components/status.js";
import { useLocalStorage } from "../hooks/local-storage.js";
import { useShortcuts } from "../hooks/shortcuts.js";
import { navigate } from "../route.js";
import { Site } from "../site/context.js";
import { SetUpDialog } from "../system/set-up-dialog.js";
import { KeyHelp } from "./key-help.js";
import { StartAfresh } from "./start-afresh.js";

export function MoreMenu(): JSX.Element {
  const [dialog, open] = useState<"keys" | "set-up" | "afresh">();
  const [error, setError] = useState("");
  const site = useContext(Site);
  const Afresh = site?.StartAfresh ?? StartAfresh;
  const switchTheme = useTheme();
  const close = (): void => open(undefined);
  useShortcuts({ "?": () => open("keys") });
  return (
    <>
      <Menu label="More">
        <MenuItem onClick={() => navigate({ view: "lessons" })}>Take a lesson</MenuItem>
        <MenuItem onClick={() => openHistory().catch((failure) => setError(messageOf(failure)))}>
          Open a history file…
        </MenuItem>
        <MenuItem onClick={() => open("set-up")}>Set-up…</MenuItem>
        {site?.menuItems}
        <MenuItem onClick={() => open("afresh")}>Start afresh…</MenuItem>
        <MenuItem onClick={switchTheme}>Light or dark</MenuItem>
        <MenuItem onClick={() => open("keys")}>Keys</MenuItem>
      </Menu>
      {dialog === "keys" && <KeyHelp onClose={close} />}
      {dialog === "set-up" && <SetUpDialog onClose={close} />}
      {dialog === "afresh" && <Afresh onClose={close} />}
      {error && (
        <Dialog title="That file cannot be opened" onClose={() => setError("")}>
          <ErrorMessage error={error} />
        </Dialog>
      )}
    </>
  );
}

async function openHistory(): Promise<void> {
  const [file] = await pickFiles();
  if (!file) return;
  if (file.size > UPLOAD_BYTES) throw new Error(`it is over ${UPLOAD_BYTES / 2 ** 20} MiB; use ge636 debug`);
  const { key } = await post<Timeline>("histories", file);
  navigate({ view: "flow", process: key, scope: undefined });
}

/** The theme follows the system's until the user switches it. */
function useTheme(): () => void {
  const [theme, setTheme] = useLocalStorage("theme", "");
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = theme;
  }, [theme]);
  return () => {
    const dark = theme ? theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    setTheme(dark ? "light" : "dark");
  };
}
