import type { JSX } from "preact";
import { Dialog } from "../components/controls.js";
import { VIEWS } from "../route.js";

const KEYS: [keys: string[], description: string][] = [
  [["1", "…", `${Object.keys(VIEWS).length}`], "Go to a view"],
  [["/"], "Find a process"],
  [["→", "←"], "One instruction forward, back"],
  [["s", "S"], "Step a source line forward, back"],
  [["n", "N"], "The same, passing over calls"],
  [["o", "O"], "Out of this procedure: to its return, to its call"],
  [["f", "F"], "The next fault, the one before"],
  [["c", "C"], "Run to a breakpoint forward, back"],
  [["Home", "End"], "The start of the history, its end"],
  [["Esc"], "Call off a long run"],
  [["↓", "↑"], "The next event, the one before"],
  [["e"], "In the fault flow: the first error"],
  [["p"], "In the fault flow: play or pause"],
  [["b"], "Set or clear a breakpoint on the current line"],
  [["l"], "List every time that the current line was reached"],
  [["q"], "Find every write, call or visit"],
  [["w"], "Start a what-if from here"],
  [["Ctrl", "Enter"], "In the editor: run"],
  [["Ctrl", "Space"], "In the editor: offer names"],
  [["Esc", "Tab"], "In the editor: move on to the next control"],
];

export function KeyHelp({ onClose }: { onClose(): void }): JSX.Element {
  return (
    <Dialog title="Keys" onClose={onClose}>
      <dl class="facts keys">
        {KEYS.flatMap(([keys, description]) => [
          <dt key={keys.join()}>{keys.map((key) => (key === "…" ? key : <kbd key={key}>{key}</kbd>))}</dt>,
          <dd key={description}>{description}</dd>,
        ])}
      </dl>
    </Dialog>
  );
}
