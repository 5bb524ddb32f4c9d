// The memo's Figure 1, from the real state. The columns are in the order that lets no arrow cross one.
import "./address-space.css";
import type { ComponentChildren, JSX } from "preact";
import { BOUNDARY, LINKAGE } from "../../../libs/image/segments.js";
import type { Descriptor, Section } from "../../gateway/schemas/histories.js";
import { AutoScroll } from "../components/auto-scroll.js";
import { classes, formatInteger } from "../format.js";
import { Term } from "../manual/term.js";
import { NearestFaultButton } from "../timeline/nearest-fault-button.js";
import { Bases, Cell, Heading, type InspectProps } from "./cells.js";
import { PointerArrows } from "./pointer-arrows.js";
import { Frame } from "./stack-frame.js";

export function AddressSpace(props: InspectProps): JSX.Element {
  const { moment } = props.replay;
  const { sections, descriptors, frames } = moment;
  return (
    <section class="card address-space" aria-label="Figure 1">
      <Column
        title="Boundary"
        term="boundary segment"
        about="Finds sections"
        unlisted={moment.sectionCount - sections.length}
      >
        <div class="words">
          {sections.map(({ index, name, start }) => (
            <Cell
              key={index}
              replay={props.replay}
              segment={BOUNDARY}
              offset={index}
              to={`section-${index}`}
              tone="kind-life"
            >
              <i>{index}</i>
              <span class="clip" title={name}>
                lb↑{start}
              </span>
            </Cell>
          ))}
        </div>
      </Column>
      <Column title="Linkage segment" term="linkage section" about="A section for each segment" unlisted={0}>
        {sections.map((section) => (
          <LinkageSection key={section.index} section={section} {...props} />
        ))}
      </Column>
      <Column
        title="Descriptor segment"
        term="descriptor"
        about="Dashed until connected"
        unlisted={moment.descriptorCount - descriptors.length}
      >
        <div class="words">
          {descriptors.map((descriptor) => (
            <DescriptorRow key={descriptor.index} descriptor={descriptor} {...props} />
          ))}
        </div>
      </Column>
      <Column title="Stack" term="frame" about="A frame for each call" unlisted={moment.depth - frames.length}>
        {frames.toReversed().map((frame) => (
          <Frame key={frame.start} frame={frame} {...props} />
        ))}
        {frames.length === 0 && (
          <div class="stack">
            <p>No call is in progress.</p>
            <NearestFaultButton replay={props.replay} />
          </div>
        )}
      </Column>
      <PointerArrows />
    </section>
  );
}

function Column(props: {
  title: string;
  term: string;
  about: string;
  unlisted: number;
  children: ComponentChildren;
}): JSX.Element {
  const { title, term, about, unlisted, children } = props;
  return (
    <section class="column" aria-label={title}>
      <h2>
        <Term of={term}>{title}</Term>
      </h2>
      <p class="soft clip">{unlisted > 0 ? `${formatInteger(unlisted)} more, not drawn` : about}</p>
      <AutoScroll selector=".now, .here">{children}</AutoScroll>
    </section>
  );
}

function LinkageSection({ section, replay, inspect }: InspectProps & { section: Section }): JSX.Element {
  const { index, name, start, frameWords, links, linkCount } = section;
  const { link, registers, frames } = replay.moment;
  const isRunning = index === frames[0]?.index && !links.some(({ displacement }) => start + displacement === link);
  return (
    <div class="words">
      <Heading
        anchor={`section-${index}`}
        current={isRunning}
        onClick={() => inspect({ segment: LINKAGE, offset: start })}
      >
        <b class="clip">{name}</b>
        <Bases registers={registers} segment={LINKAGE} offset={start} />
        <span class="push soft">T = {frameWords}</span>
      </Heading>
      {links.map(({ displacement, reference, text, snapped, target }) => (
        <Cell
          key={displacement}
          replay={replay}
          segment={LINKAGE}
          offset={start + displacement}
          to={target === undefined ? undefined : `descriptor-${target}`}
          tone="kind-linkage"
          anchor={`link-${index}-${displacement}`}
          class={classes("link", snapped ? "snapped" : "unsnapped", start + displacement === link && "now")}
        >
          <i>{displacement}</i>
          <span class="clip" title={reference}>
            {reference}
          </span>
          <em class="push">{text}</em>
        </Cell>
      ))}
      {linkCount > links.length && <p class="soft">and {formatInteger(linkCount - links.length)} more links</p>}
    </div>
  );
}

const SHORT_CLASSES: Record<string, string> = { readonly: "read", writeonly: "write" };

function DescriptorRow({ descriptor, replay, inspect }: InspectProps & { descriptor: Descriptor }): JSX.Element {
  const { index, name, segmentClass, path, version, length, connected } = descriptor;
  const isRunning = index === replay.moment.registers.pbr;
  return (
    <button
      type="button"
      class={classes(
        "bare cell",
        !connected && "unconnected",
        isRunning && "here",
        index <= LINKAGE && "hidden-segment",
      )}
      data-anchor={`descriptor-${index}`}
      title={`${path ? `${path}, version ${version}` : name}: ${formatInteger(length)} words. Show them.`}
      onClick={() => inspect({ segment: index, offset: 0 })}
    >
      <i>{index}</i>
      <span class="clip">{name}</span>
      {isRunning && <mark>pbr</mark>}
      {segmentClass !== name && <small class="push">{SHORT_CLASSES[segmentClass] ?? segmentClass}</small>}
    </button>
  );
}
