// The console's own views, as one step of a lesson needs them.
import type { JSX, RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { counted } from "../../../libs/util/text.js";
import type { DescribedEvent, FoundEvent } from "../../gateway/schemas/events.js";
import type { Moment, PointName, Timeline } from "../../gateway/schemas/histories.js";
import { AddressSpace } from "../address-space/address-space.js";
import { url, useResource } from "../api.js";
import { ErrorMessage } from "../components/status.js";
import { Typewriter } from "../components/typewriter.js";
import { Diagram } from "../flow/diagram.js";
import { FlowPlayer } from "../flow/player.js";
import { CodeCard } from "../inspector/code.js";
import { Term } from "../manual/term.js";
import { hrefOf } from "../route.js";
import { useNavigation } from "../timeline/navigation.js";
import { CoreFrames } from "../timeline/output-panel.js";
import type { Replay } from "../timeline/replay.js";
import type { Step, StepView } from "./lesson.js";

/** The lesson chooses the point, so the figure's words lead nowhere. "Explore" opens the views in which they do. */
const stay = (): void => {};

export function Stage({ step }: { step: Step }): JSX.Element {
  const key = `${step.process}`;
  // The player, or a click on a row, looks at another point until the next step.
  const [aside, setAside] = useState<{ step: Step; point: PointName }>();
  const point = aside?.step === step ? aside.point : step.point;
  const jump = (to: PointName): void => setAside({ step, point: to });
  const navigation = { ...useNavigation(key), jump, move: stay, toLastWrite: stay };
  const timeline = useResource<Timeline>(url(`histories/${key}`));
  const moment = useResource<Moment>(url(`histories/${key}/moment`, point));
  const replay = timeline.value &&
    moment.value && { timeline: timeline.value, point, moment: moment.value, navigation, version: 0 };
  const box = useRef<HTMLDivElement>(null);
  const isAtStep = point === step.point || (point.event !== undefined && point.event === step.point.event);
  useHighlight(box, isAtStep && moment.fresh ? step.highlight : undefined);

  const view = step.views.includes("figure") || !step.views.includes("flow") ? "process" : "flow";
  return (
    <div ref={box} class="cards stage" aria-busy={!moment.fresh}>
      <p class="row soft">
        <span class="grow clip">
          Process {key}
          {moment.value && `, after ${counted(moment.value.at, "instruction")}`}
        </span>
        <a href={hrefOf({ view, process: key, at: point.at, event: point.event })}>Explore this moment</a>
      </p>
      <ErrorMessage error={timeline.error ?? moment.error} />
      {replay && step.views.map((each) => <View key={each} view={each} replay={replay} step={step} />)}
    </div>
  );
}

function View({ view, replay, step }: { view: StepView; replay: Replay; step: Step }): JSX.Element {
  switch (view) {
    case "flow":
      return <Flow replay={replay} step={step} />;
    case "source":
    case "expansion":
      return <CodeCard replay={replay} firstForm={view} />;
    case "figure":
      return (
        <div class="figure">
          <AddressSpace replay={replay} inspect={stay} />
        </div>
      );
    case "core":
      return (
        <div class="card in-core">
          <header>
            <h2>
              <Term of="core">Core</Term>
            </h2>
          </header>
          <CoreFrames replay={replay} />
        </div>
      );
    case "typewriter":
      return (
        <div class="card typed">
          <header>
            <h2>
              <Term of="typewriter">Typewriter</Term>
            </h2>
          </header>
          <Typewriter>{replay.moment.output || null}</Typewriter>
        </div>
      );
  }
}

/** Play goes from the start as far as the step, so it gives no prediction away. */
function Flow({ replay: { timeline, point, navigation }, step }: { replay: Replay; step: Step }): JSX.Element {
  const filter = { history: timeline.key, traced: true };
  const chosen = useResource<FoundEvent>(point.event && url(`events/${point.event}`, filter)).value;
  const choose = ({ id }: DescribedEvent): void => navigation.jump({ event: id });
  const until = step.point.event;
  const current = point.event === until ? undefined : point.event;
  return (
    <section class="card flow" aria-label="Fault flow">
      <header>
        <h2 class="grow">Fault flow</h2>
        <FlowPlayer key={until} filter={filter} current={current} until={until} choose={choose} />
      </header>
      {chosen && <Diagram filter={filter} version={0} now={chosen.position} choose={choose} />}
    </section>
  );
}

/** Rings the rows with these anchors, whenever a view draws them, and scrolls their own view to the first. */
function useHighlight(box: RefObject<HTMLElement | null>, anchors: string[] | undefined): void {
  useLayoutEffect(() => {
    const stage = box.current as HTMLElement;
    const mark = (): void => {
      for (const row of stage.querySelectorAll<HTMLElement>("[data-anchor]")) {
        const place = anchors?.indexOf(row.dataset.anchor ?? "") ?? -1;
        if (place === 0 && !row.hasAttribute("data-highlighted")) reveal(row);
        row.toggleAttribute("data-highlighted", place >= 0);
      }
    };
    mark();
    const observer = new MutationObserver(mark);
    observer.observe(stage, { subtree: true, childList: true, attributeFilter: ["data-anchor"] });
    return () => observer.disconnect();
  }, [anchors]);
}

/** Unlike `scrollIntoView`, it leaves the page itself where the reader has it. */
function reveal(row: HTMLElement): void {
  const [list, figure] = [row.closest(".scroll"), row.closest(".figure")];
  const { top, bottom, left } = row.getBoundingClientRect();
  const shown = list?.getBoundingClientRect();
  if (list && shown && (top < shown.top || bottom > shown.bottom)) list.scrollTop += top - shown.top - shown.height / 3;
  if (figure) figure.scrollLeft += left - figure.getBoundingClientRect().left - row.offsetHeight / 2;
}
