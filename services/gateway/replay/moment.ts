// A process at one point, as Figure 1 needs it. Each list is bounded, and keeps what is near the running procedure.
import type { Blobs } from "../../../libs/events/blobs.js";
import { formatEventId } from "../../../libs/events/writers.js";
import { isTraced } from "../../../libs/history/describe/describer.js";
import type { History } from "../../../libs/history/replay/history.js";
import type { Point } from "../../../libs/history/replay/point.js";
import { placeName } from "../../../libs/history/view/places.js";
import { basesView, hiddenView, registersView } from "../../../libs/history/view/view.js";
import { type Image, peek, stackIndex } from "../../../libs/image/image.js";
import { objectOf } from "../../../libs/image/objects.js";
import { LINKAGE, SUPERVISOR } from "../../../libs/image/segments.js";
import { activations, describeActivation, type Frame } from "../../../libs/image/stack/traceback.js";
import { FIGURE_ROWS, SHOWN_OUTPUT_CHARACTERS } from "../../../libs/limits.js";
import { baseAddress } from "../../../libs/machine/bases.js";
import type { Address } from "../../../libs/machine/contract.js";
import { traceAddress } from "../../../libs/machine/interpreter/trace.js";
import { TAG } from "../../../libs/machine/tags.js";
import { tagOf, upper } from "../../../libs/machine/words.js";
import { FRAME } from "../../../libs/object/frames.js";
import type { Moment, Registers, Section, StackFrame } from "../schemas/histories.js";

type Hidden = ReturnType<typeof hiddenView>;

export function momentAt(history: History, point: Point): Moment {
  const { blobs } = history;
  const image = history.imageAt(point);
  const { pbr, ic } = image.registers;
  const calls = activations(image, blobs);
  const frames = calls.slice(0, FIGURE_ROWS).map((each) => describeActivation(image, blobs, each));
  const hidden = hiddenView(image, blobs, frames);
  const running = frames[0]?.index ?? pbr;
  const boundary = around(hidden.boundary, ({ index }) => index === running);
  const link = traceAddress(image.registers, (segment, offset) => peek(image, blobs, segment, offset)).find(
    ({ at }) => at?.segment === LINKAGE,
  )?.at?.offset;
  const output = history.outputAt(point);
  return {
    at: point.instructions,
    lastEvent: lastTraced(history, point),
    place: placeName(image.segments[pbr]?.name ?? `${pbr}`, objectOf(blobs, image.segments[pbr]), ic),
    source: frames[0]?.source,
    output: output.slice(-SHOWN_OUTPUT_CHARACTERS),
    outputCut: output.length > SHOWN_OUTPUT_CHARACTERS,
    registers: registersOf(image),
    link,
    stack: hidden.stack.index,
    descriptorCount: hidden.descriptor.length,
    descriptors: around(hidden.descriptor, ({ index }) => index === running).map(({ id, shared, ...rest }) => rest),
    sectionCount: hidden.boundary.length,
    sections: boundary.map((each) => sectionOf(each, hidden, link, each.index === running)),
    snappedLinks: hidden.linkage.filter(({ snapped }) => snapped).length,
    depth: calls.length,
    frames: frames.map((frame, depth) => frameOf(image, blobs, frame, hidden, depth > 0 || pbr === SUPERVISOR)),
  };
}

/** The rows nearest to the one that matters most. */
function around<Row>(rows: Row[], matters: (row: Row) => boolean, most = FIGURE_ROWS): Row[] {
  const first = Math.max(0, Math.min(rows.findIndex(matters) - (most >> 1), rows.length - most));
  return rows.slice(first, first + most);
}

function lastTraced(history: History, point: Point): string | undefined {
  for (let at = history.eventsBefore(point) - 1; at >= 0; at--) {
    if (isTraced(history.events[at])) return formatEventId(history.events[at].id);
  }
  return undefined;
}

function registersOf({ registers, segments }: Image): Registers {
  const { a, q, indicators } = registersView(registers);
  const { e, x, pbr, ic } = registers;
  const bases = basesView(registers).map(({ name, value, partner }, at) => {
    const leadsTo = baseAddress(registers.bases, at);
    return { name, value, partner, leadsTo, segmentName: segments[leadsTo.segment]?.name ?? "" };
  });
  return { a, q, e, x, pbr, ic, indicators, bases };
}

function sectionOf(
  entry: Hidden["boundary"][number],
  hidden: Hidden,
  used: number | undefined,
  running: boolean,
): Section {
  const { index, name, section: start, frameWords } = entry;
  const links = hidden.linkage.filter((link) => link.index === index);
  const shown = around(links, ({ offset }) => offset === used, running ? FIGURE_ROWS : FIGURE_ROWS >> 3);
  return {
    index,
    name,
    start,
    frameWords,
    linkCount: links.length,
    links: shown.map(({ displacement, reference, text, snapped, target }) => ({
      displacement,
      reference,
      text,
      snapped,
      target: target?.index,
    })),
  };
}

/** @param calling its return point is that of a call in progress, and not one left over. */
function frameOf(image: Image, blobs: Blobs, frame: Frame, hidden: Hidden, calling: boolean): StackFrame {
  const { index, segment, procedure, source, frame: start, framed } = frame;
  const pointerAt = (offset: number): Address | undefined => {
    const [even = 0, odd = 0] = [0, 1].map((at) => peek(image, blobs, stackIndex(image), start + offset + at));
    return tagOf(even) === TAG.ITS ? { segment: upper(even), offset: upper(odd) } : undefined;
  };
  const temporaries = (framed && hidden.stack.frames.find(({ offset }) => offset === start)?.temporaries) || [];
  return {
    index,
    segment,
    procedure,
    arguments: frame.arguments,
    source: source ? `${source.file}:${source.line}` : "",
    start,
    framed,
    returnPoint: calling && framed ? pointerAt(FRAME.returnPoint) : undefined,
    argumentList: frame.hasList ? pointerAt(FRAME.argumentPointer) : undefined,
    temporaries: temporaries.slice(0, FIGURE_ROWS >> 3).map(({ name, offset, value }) => ({ name, offset, value })),
  };
}
