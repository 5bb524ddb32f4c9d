// The linker's state as a checkpoint holds it: with each descriptor once.
import type { Segment } from "../../libs/events/messages.js";
import { DescriptorTable, type Saved, upgradeSpace, type Version1 } from "../../libs/image/saved-spaces.js";
import { indexIfLarge } from "./known-names.js";
import type { LinkerState, Space } from "./state.js";

interface SavedState extends Omit<LinkerState, "spaces"> {
  spaces: Map<number, Saved<Space>>;
  descriptors: Segment[];
}

export function save(state: LinkerState): SavedState {
  const table = new DescriptorTable();
  return { ...state, spaces: mapValues(state.spaces, (space) => table.save(space)), descriptors: table.descriptors };
}

export function load(saved: unknown): LinkerState {
  const { descriptors, ...state } = saved as SavedState;
  const table = new DescriptorTable(descriptors);
  return { ...state, spaces: mapValues(state.spaces, (space) => table.load<Space>(space)) };
}

interface StateVersion1 extends Omit<LinkerState, "spaces"> {
  spaces: Map<number, Version1<Space> & { names: unknown; indexes: unknown }>;
}

export function upgrade(state: unknown): LinkerState {
  const old = state as StateVersion1;
  const spaces = mapValues(old.spaces, ({ names: _names, indexes: _indexes, ...rest }) => {
    const space = upgradeSpace<Space>(rest);
    indexIfLarge(space);
    return space;
  });
  return { ...old, spaces };
}

function mapValues<From, To>(map: Map<number, From>, convert: (value: From) => To): Map<number, To> {
  const converted = new Map<number, To>();
  for (const [key, value] of map) converted.set(key, convert(value));
  return converted;
}
