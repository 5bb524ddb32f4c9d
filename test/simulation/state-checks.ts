// The invariants of the services' states. They are checked whenever the system comes to rest.
import { decide } from "../../libs/events/rules.js";
import { holdingsOf } from "../../libs/image/image.js";
import { ownerOf } from "../../libs/image/segments.js";
import { allSnapped } from "../../libs/image/snapped.js";
import { decodeState, encodeState } from "../../libs/runtime/saved-state.js";
import { emptyFold, foldOn } from "./copy.js";
import { check, differences } from "./violation.js";

const partitions = (world) => Array.from({ length: world.cpus }, (_, partition) => partition);

function* pageTablesAgree(world) {
  for (const core of partitions(world)) {
    const { tables } = world.state("pager").cores[core] ?? { tables: new Map() };
    yield* differences(`CPU ${core} and the pager differ`, tables, world.state("cpu", core).core.tables);
  }
}

function* holdersAgree(world) {
  const byPager = [...world.state("pager").files.values()].flatMap(({ id, pages }) =>
    [...pages].flatMap(([page, { holders }]) => [...holders].map((holder) => `${holder} ${id} ${page}`)),
  );
  const byCpus = partitions(world)
    .flatMap((partition) => [...world.state("cpu", partition).processes.values()])
    .flatMap(({ image }) =>
      holdingsOf(image).map(
        ({ segment, page, write }) => `${image.process},${write} ${image.segments[segment].id} ${page}`,
      ),
    );
  yield* differences("the CPUs and the pager differ", byPager.sort(), byCpus.sort());
}

/** Less what only one side keeps up: lengths and sharing, and which directories have sought a name. */
function common({ segments, sections, links, adjustments, redirections }) {
  const descriptors = segments.map((each) => each && { ...each, length: 0, shared: false, soughtFrom: [] });
  return { descriptors, sections, links: allSnapped(links), adjustments, redirections };
}

function* addressSpacesAgree(world) {
  for (const partition of partitions(world)) {
    const spaces = [...world.state("linker", partition).spaces].map(([id, space]) => [id, common(space)]);
    const images = [...world.state("cpu", partition).processes].map(([id, { image }]) => [id, common(image)]);
    yield* differences(`CPU ${partition} and its linker differ`, new Map(spaces), new Map(images));
  }
}

/** At rest, only a user can be what a process waits for; and `run` must have been told so. */
function* noStall(world) {
  const { processes, families } = world.state("process");
  for (const { id, phase, order } of processes.values()) {
    const status = world.state("cpu", id % world.cpus).processes.get(id)?.status;
    const expected = { suspended: "halted", waiting: "waiting", finished: undefined, killed: undefined };
    if (!(phase in expected) || status !== expected[phase] || order) {
      yield `nothing is left to do, but process ${id} is ${phase}, its CPU has it ${status}, and its order is "${order}"`;
    }
  }
  if ([...families.values()].some(({ readers }) => readers.length > 0)) return;
  for (const [root, { rested }] of families) if (!rested) yield `family ${root} cannot run, but has not rested`;
}

function* stateIsFold(world) {
  for (const { name, rules, writer, instance } of world.newest.values()) {
    const { memory } = foldOn(world.stream, rules, writer, emptyFold(rules, writer));
    yield* differences(`${name}'s state`, memory, instance.instanceState);
    yield* differences(`${name}'s snapshot`, memory, decodeState(rules, encodeState(rules, instance.instanceState)));
  }
}

function* nothingIsLeft(world) {
  const [pager, process] = [world.state("pager"), world.state("process")];
  const files = [...pager.files.values()];
  const pages = files.flatMap((file) => [...file.pages.values()]);
  const left = {
    images: partitions(world).flatMap((at) => [...world.state("cpu", at).processes.keys()]),
    "address spaces": partitions(world).flatMap((at) => [...world.state("linker", at).spaces.keys()]),
    "counts of sharers": partitions(world).flatMap((at) => [...world.state("linker", at).sharing.keys()]),
    frames: pager.cores.flatMap((core) => [...core.tables.keys()]).filter(ownerOf),
    "temporary files": files.filter((file) => file.temporaryFor).map((file) => file.id),
    "claims on pages": pages.flatMap((page) => [...page.holders.keys(), ...page.recalled, ...page.queue]),
    families: [...process.families.keys()],
    interlocks: [...process.interlocks.keys()],
    "temporary entries": [...world.state("directory").temporaries.values()],
  };
  for (const [what, items] of Object.entries(left)) if (items.length > 0) yield `${what} remain: ${items.join(", ")}`;
}

export const AT_REST = {
  "page tables agree": pageTablesAgree,
  "holders agree": holdersAgree,
  "address spaces agree": addressSpacesAgree,
  "no stall": noStall,
};
export const FOLD = { "state is the fold of the log": stateIsFold };
export const AT_END = { "ended processes leave memory": nothingIsLeft };

function* decidesPurely(rules, state, input, context) {
  const before = structuredClone({ state, input });
  const [first, second] = [1, 2].map(() => decide(rules, state, input, context));
  yield* differences(`${rules.service} changed something as it decided on ${input.type}`, before, { state, input });
  yield* differences(`${rules.service} decided ${input.type} in two ways`, first, second);
}

/** The same rules, but a sample of their decisions is made twice more, between two looks at the state. */
export function checkedForPurity(rules, world) {
  const checked = (inputOf, decision) => (state, argument, context) => {
    if (world.random.chance(world.chaos.purityCheck)) {
      try {
        check({ "rules are pure": decidesPurely }, rules, state, inputOf(argument), context ?? argument);
      } catch (error) {
        // What the rules themselves throw is for the decision proper to throw again.
        if (error.invariant) world.fail(error);
      }
    }
    return decision(state, argument, context);
  };
  const on = Object.entries(rules.on).map(([type, handler]) => [type, checked((event) => event, handler)]);
  return {
    ...rules,
    on: Object.fromEntries(on),
    command: rules.command && checked((command) => ({ type: "Command", command }), rules.command),
    idle: rules.idle && checked(() => ({ type: "Idle" }), rules.idle),
  };
}
