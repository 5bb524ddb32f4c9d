// What the timeline has of the queries: the buttons that open them, and a search's marks.
import type { JSX } from "preact";
import { Icon } from "../components/icons.js";
import { formatInteger } from "../format.js";
import { useShortcuts } from "../hooks/shortcuts.js";
import { currentRoute, navigate } from "../route.js";
import type { Replay } from "../timeline/replay.js";
import { ask } from "./question.js";

export function QueryButtons(): JSX.Element {
  const { find = "writes", profile } = currentRoute();
  const newSearch = (): void => {
    ask({ find });
    document.querySelector<HTMLElement>(".find [name=place]")?.focus();
  };
  useShortcuts({ q: newSearch });
  return (
    <>
      <button type="button" id="find-button" class="quiet" title="Find every moment (q)" onClick={newSearch}>
        <Icon name="search" /> Find…
      </button>
      <button
        type="button"
        class="quiet"
        title="Profile: where the instructions went"
        aria-pressed={profile !== undefined}
        onClick={() => navigate({ profile: profile ? undefined : "all" })}
      >
        <Icon name="profile" /> Profile
      </button>
    </>
  );
}

/** The list has the same moments for the keyboard. What was not searched is hatched. */
export function FoundMarks({ replay, percent }: { replay: Replay; percent(at: number): string }): JSX.Element | null {
  const found = replay.search?.value;
  if (!found) return null;
  return (
    <div class="found-marks" style={{ "--from": percent(found.from), "--to": percent(found.to) }}>
      {found.marks.map(({ at, point }) => (
        <button
          key={at}
          type="button"
          tabIndex={-1}
          style={{ left: percent(at) }}
          title={`Found at ${formatInteger(at)}`}
          onClick={() => replay.navigation.jump(point)}
        />
      ))}
    </div>
  );
}
