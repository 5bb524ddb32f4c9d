import type { ComponentChildren, JSX } from "preact";
import type { Replay } from "../timeline/replay.js";
import { type CodeWord, chooseLine } from "./question.js";

/** A line's text in a listing. If the line has words, a click lists its moments. */
export function Statement(props: {
  replay: Replay;
  place: string;
  word: CodeWord | undefined;
  title?: string;
  children: ComponentChildren;
}): JSX.Element {
  const { replay, place, word, title, children } = props;
  if (!word || !replay.search) return <span title={title}>{children}</span>;
  // A drag that selects some of the text ends in a click too.
  const choose = ({ currentTarget }: Event): void => {
    const selection = getSelection();
    const isSelecting = selection?.type === "Range" && (currentTarget as Node).contains(selection.focusNode);
    if (!isSelecting) chooseLine(replay, place, word);
  };
  return (
    <button type="button" class="bare statement" tabIndex={-1} title={title} onClick={choose}>
      {children}
    </button>
  );
}
