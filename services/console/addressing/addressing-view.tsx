// The next instruction's word, field by field, and its way from there to the operand.
import "./addressing.css";
import type { JSX } from "preact";
import type { Addressing } from "../../gateway/schemas/histories.js";
import { url, useResource } from "../api.js";
import { Highlighted } from "../components/highlight.js";
import { EmptyState, ErrorMessage } from "../components/status.js";
import { WithTerms } from "../manual/term.js";
import { NearestFaultButton } from "../timeline/nearest-fault-button.js";
import type { Replay } from "../timeline/replay.js";

export function AddressingView({ replay }: { replay: Replay }): JSX.Element {
  const { timeline, point, moment, version } = replay;
  const { value, error } = useResource<Addressing>(url(`histories/${timeline.key}/addressing`, point), version);
  return (
    <section class="card addressing" aria-label="Addressing">
      <ErrorMessage error={error} />
      {value && (
        <>
          <div class="instruction">
            <div class="row">
              <h2 class="mono clip">
                <Highlighted text={value.instruction.replace(/\s+/, " ")} />
              </h2>
              <span class="soft clip">{value.meaning}</span>
              <code class="push soft">
                {moment.place}: {value.word}
              </code>
            </div>
            <dl class="bit-fields">
              {value.fields.map(({ name, bits, digits, text }) => (
                <div key={name} class={`field-${name.replaceAll(" ", "-")}`}>
                  <dt>
                    {name} <span class="soft">{bits}</span>
                  </dt>
                  <dd class="mono">
                    <b>{text}</b> <span class="soft">{digits}</span>
                  </dd>
                </div>
              ))}
            </dl>
          </div>
          <ol class="scroll steps" aria-label="Steps">
            {value.steps.map((step, at) => (
              <Step key={at} step={step} replay={replay} />
            ))}
          </ol>
          {value.steps.length === 1 && (
            <EmptyState title="There is no address to follow here">
              <p>
                Step to another instruction with <kbd>←</kbd> and <kbd>→</kbd>, or to another event with <kbd>↑</kbd>{" "}
                and <kbd>↓</kbd>.
              </p>
              <NearestFaultButton replay={replay} />
            </EmptyState>
          )}
        </>
      )}
    </section>
  );
}

function Step({ step, replay }: { step: Addressing["steps"][number]; replay: Replay }): JSX.Element {
  const { stage, title, sentence, words, text, result, address } = step;
  return (
    <li class={`stage-${stage}`}>
      <h3>
        <WithTerms text={title} />
      </h3>
      <p>{sentence}</p>
      <div>
        {words.length > 0 && (
          <button
            type="button"
            class="mono"
            title={address && "Go to its last write"}
            disabled={!address}
            onClick={() => address && replay.navigation.toLastWrite(address)}
          >
            {words.join("\n")}
            {text && <b>{text}</b>}
          </button>
        )}
      </div>
      <strong class="mono clip">{result}</strong>
    </li>
  );
}
