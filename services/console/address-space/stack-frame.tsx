import type { JSX } from "preact";
import { FRAME } from "../../../libs/object/frames.js";
import type { StackFrame } from "../../gateway/schemas/histories.js";
import { classes } from "../format.js";
import { Bases, Cell, Heading, type InspectProps } from "./cells.js";

export function Frame({ frame, replay, inspect }: InspectProps & { frame: StackFrame }): JSX.Element {
  const { start, procedure, framed, returnPoint, argumentList, temporaries } = frame;
  const { stack, frames, registers } = replay.moment;
  const holder = argumentList?.segment === stack && frames.find((each) => each.start <= argumentList.offset);
  const call = `${procedure}(${frame.arguments.join(", ")})`;
  return (
    <div class={classes("words frame", !framed && "unmade")}>
      <Heading
        anchor={`frame-${start}`}
        current={frame === frames[0]}
        onClick={() => inspect({ segment: stack, offset: start })}
      >
        <b class="clip" title={`${call} at ${frame.source}`}>
          {call}
        </b>
        <Bases registers={registers} segment={stack} offset={start} />
        <span class="push soft">sb↑{start}</span>
      </Heading>
      {framed ? (
        <Cell replay={replay} segment={stack} offset={start + FRAME.bases}>
          <i>{FRAME.bases}</i>
          <small>saved bases, registers</small>
        </Cell>
      ) : (
        <p class="soft">sp is its caller's</p>
      )}
      {returnPoint && (
        <Cell
          replay={replay}
          segment={stack}
          offset={start + FRAME.returnPoint}
          to={`descriptor-${returnPoint.segment}`}
          tone="kind-call"
          anchor={`return-${start}`}
        >
          <i>{FRAME.returnPoint}</i>
          <small>return to</small>
          <em class="push">
            {returnPoint.segment}↑{returnPoint.offset}
          </em>
        </Cell>
      )}
      {argumentList && (
        <Cell
          replay={replay}
          segment={stack}
          offset={start + FRAME.argumentPointer}
          to={holder ? `frame-${holder.start}` : `descriptor-${argumentList.segment}`}
          tone="kind-segment"
        >
          <i>{FRAME.argumentPointer}</i>
          <small>arguments at</small>
          <em class="push">
            {argumentList.segment}↑{argumentList.offset}
          </em>
        </Cell>
      )}
      {temporaries.map(({ name, offset, value }) => (
        <Cell key={offset} replay={replay} segment={stack} offset={offset} anchor={`stack-${offset}`} class="temporary">
          <i>{offset - start}</i>
          <span class="clip">{name}</span>
          <b class="push">{value}</b>
        </Cell>
      ))}
    </div>
  );
}
