// The linker's state as a checkpoint holds it: with nothing twice.
import {
  type Saved,
  type SavedParts,
  SpaceLoader,
  SpaceSaver,
  upgradeSpace,
  type Version1,
} from "../../libs/image/saved/spaces.js";
import { indexIfLarge } from "./known-names.js";
import type { LinkerState, Space } from "./state.js";

interface SavedState extends Omit<LinkerState, "spaces"> {
  spaces: Map<number, Saved<Space>>;
  parts: SavedParts;
}

export function save(state: LinkerState): SavedState {
  const saver = new SpaceSaver();
  return { ...state, spaces: mapValues(state.spaces, (space) => saver.save(space)), parts: saver.parts };
}

export function load(saved: unknown): LinkerState {
  const { parts, ...state } = saved as SavedState;
  const loader = new SpaceLoader(parts);
  return { ...state, spaces: mapValues(state.spaces, (space, process) => loader.load<Space>(space, process)) };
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

function mapValues<From, To>(map: Map<number, From>, convert: (value: From, key: number) => To): Map<number, To> {
  const converted = new Map<number, To>();
  for (const [key, value] of map) converted.set(key, convert(value, key));
  return converted;
}
