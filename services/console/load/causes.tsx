// From a slow number to its cause: what limited the run, and a way into the flow of each of its slowest links.
import type { JSX } from "preact";
import type { LoadTest } from "../../gateway/schemas/load-test.js";
import { formatDuration } from "../format.js";
import { hrefOf } from "../route.js";

export function Causes({ result: { limitedBy, slowest } }: { result: NonNullable<LoadTest["result"]> }): JSX.Element {
  return (
    <>
      <p class="limit">{limitedBy}</p>
      {slowest.length > 0 && (
        <details class="slowest">
          <summary>The slowest links</summary>
          <ol>
            {slowest.map(({ event, process, ms }) => (
              <li key={event}>
                <a href={hrefOf({ view: "flow", process: String(process), event })}>
                  {formatDuration(ms)}, in process {process}
                </a>
              </li>
            ))}
          </ol>
        </details>
      )}
    </>
  );
}
