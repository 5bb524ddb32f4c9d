// A range of words. Unless the user has chosen another, it follows the running procedure's frame.
import type { JSX } from "preact";
import { FRAME } from "../../../libs/object/frames.js";
import type { Address } from "../../gateway/schemas/common.js";
import type { Words } from "../../gateway/schemas/histories.js";
import { url, useResource } from "../api.js";
import { IconButton } from "../components/icons.js";
import { ErrorMessage } from "../components/status.js";
import { chooseWord } from "../queries/question.js";
import type { Replay } from "../timeline/replay.js";

const PAGE_WORDS = 64;

interface Props {
  replay: Replay;
  inspected: Address | undefined;
  inspect(address: Address | undefined): void;
}

export function MemoryCard({ replay, inspected, inspect }: Props): JSX.Element {
  const { timeline, point, moment, version } = replay;
  const frame = moment.frames.find(({ framed }) => framed);
  const { segment, offset } = inspected ?? {
    segment: moment.stack,
    offset: frame ? frame.start + FRAME.returnPoint : 0,
  };
  const href = url(`histories/${timeline.key}/words`, { ...point, segment, offset, count: PAGE_WORDS });
  const { value, error } = useResource<Words>(href, version);
  const from = (first: number): void => inspect({ segment, offset: Math.max(0, Math.floor(first) || 0) });
  return (
    <section class="card memory" aria-label="Memory">
      <header>
        <h2>Memory</h2>
        <select
          aria-label="Segment in memory"
          class="push"
          value={inspected ? segment : ""}
          onChange={({ currentTarget: { value } }) =>
            inspect(value ? { segment: Number(value), offset: 0 } : undefined)
          }
        >
          <option value="">This frame</option>
          {moment.descriptors.map(({ index, name }) => (
            <option key={index} value={index}>
              {index} {name}
            </option>
          ))}
        </select>
        ↑
        <input
          type="number"
          aria-label="From word"
          min={0}
          value={offset}
          onChange={(event) => from(event.currentTarget.valueAsNumber)}
        />
        <IconButton icon="back" label="Earlier words" onClick={() => from(offset - PAGE_WORDS)} />
        <IconButton icon="forward" label="Later words" onClick={() => from(offset + PAGE_WORDS)} />
      </header>
      <ErrorMessage error={error} />
      <div class="scroll mono" key={inspected && `${segment} ${offset}`}>
        {value?.words.map(({ offset, word, label, text }) => (
          <button
            key={offset}
            type="button"
            class="bare word"
            title="List its writes, and go to the last"
            onClick={() => chooseWord(replay, { segment: value.segment, offset })}
          >
            <span class="soft">{offset}</span>
            <span>{word ?? "not yet seen"}</span>
            <span class="clip">{text}</span>
            <span class="clip soft">{label}</span>
          </button>
        ))}
        {value?.words.length === 0 && (
          <p class="soft padded">
            {value.name ? `The length of ${value.name} is ${value.length}.` : "There is no such segment here."}
          </p>
        )}
      </div>
    </section>
  );
}
