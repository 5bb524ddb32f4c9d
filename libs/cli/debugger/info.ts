// The topics of `info`.

import { isTraced } from "../../history/describe/describer.js";
import { argumentsOf } from "../../history/names/frame.js";
import { wordText } from "../../history/view/places.js";
import { basesView, hiddenView, registersView } from "../../history/view/view.js";
import * as text from "../../history/view/view-text.js";
import { SUPERVISOR } from "../../image/segments.js";
import { traceback } from "../../image/stack/traceback.js";
import { signed } from "../../machine/words.js";
import { alignColumns } from "../../util/columns.js";
import { UserError } from "../../util/errors.js";
import { counted } from "../../util/text.js";
import { countFrom, type Invocation } from "./command.js";
import type { Session } from "./session.js";

const SHOWN_EVENTS = 10;

/** In the order in which an abbreviation is tried. */
export const INFO: Record<string, (session: Session, argument: string) => string[]> = {
  breakpoints: ({ stops }) =>
    alignColumns(
      stops.named("").map(({ number, title, what, condition, enabled, temporary, hits }) => {
        const notes = [condition && `if ${condition}`, temporary && "once", !enabled && "disabled"];
        return [
          number,
          title.toLowerCase(),
          what,
          [...notes, `hit ${counted(hits, "time")}`].filter(Boolean).join(", "),
        ];
      }),
    ),
  registers: ({ scope: { moment } }) => [
    ...text.registerLines(registersView(moment.registers)),
    ...text.baseLines(basesView(moment.registers)),
  ],
  locals: ({ scope }) =>
    scope.temporaries().map((each) => `${each.name} = ${wordText(scope.read(each))}${each.words > 1 ? ", …" : ""}`),
  args({ scope: { image, moment }, history, depth }) {
    // A traceback leaves out the supervisor's entries.
    const values =
      moment.registers.pbr === SUPERVISOR
        ? argumentsOf(moment).map((word) => (typeof word === "number" ? signed(word) : (word ?? "?")))
        : (traceback(image, history.blobs)[depth]?.arguments ?? []);
    return values.map((value, at) => `ap↑${2 * at},* = ${value}`);
  },
  descriptors: (session) => text.descriptorLines(hidden(session).descriptor),
  boundary: (session) => text.boundaryLines(hidden(session).boundary),
  links: (session) => text.linkLines(hidden(session).linkage),
  stack: (session) => text.stackLines(hidden(session).stack),
  output: ({ history, point }) => text.outputLines(history.outputAt(point)),
  events(session, count) {
    const { history, point } = session;
    const past = history.events.slice(0, history.eventsBefore(point));
    const traced = past.flatMap((event, index) => (isTraced(event) ? [index] : []));
    return traced.slice(-countFrom(count, SHOWN_EVENTS)).map((index) => session.eventLine(index));
  },
  checkpoints: ({ checkpoints }) => checkpoints.map(({ instructions }, at) => `${at + 1}  at ${instructions}`),
};

const OTHER_NAMES: Record<string, string> = { watchpoints: "breakpoints", segments: "descriptors", linkage: "links" };

export function showInfo(session: Session, { text: given }: Invocation): void {
  const [word, argument = ""] = given.toLowerCase().split(/\s+/);
  const topics = Object.keys(INFO);
  const name = word && [...topics, ...Object.keys(OTHER_NAMES)].find((each) => each.startsWith(word));
  if (!name) throw new UserError(`say which of these: ${topics.join(", ")}`);
  const lines = INFO[OTHER_NAMES[name] ?? name](session, argument);
  session.print(lines.length > 0 ? lines : [`No ${name}.`]);
}

function hidden({ scope: { image }, history: { blobs } }: Session): ReturnType<typeof hiddenView> {
  return hiddenView(image, blobs, traceback(image, blobs));
}
