// What the browser keeps for the console.
import { useEffect, useState } from "preact/hooks";

/** Stored under `ge636.<version>.`, so that a later form can tell this one and still read it. */
const keyOf = (name: string): string => `ge636.1.${name}`;

type Area = "localStorage" | "sessionStorage";

/** The browser tells other tabs of a change, and this tells the rest of this one. */
const changes = new EventTarget();

/** What the browser would not keep lasts as long as the page. */
const unsaved = new Map<string, unknown>();

export function readStored<Value>(name: string, fallback: Value, area: Area = "localStorage"): Value {
  if (unsaved.has(`${area} ${name}`)) return unsaved.get(`${area} ${name}`) as Value;
  try {
    return JSON.parse(window[area].getItem(keyOf(name)) ?? "null") ?? fallback;
  } catch {
    return fallback;
  }
}

/** Gives false if the browser would not keep it. */
export function writeStored(name: string, value: unknown, area: Area = "localStorage"): boolean {
  changes.dispatchEvent(new CustomEvent(`${area} ${name}`, { detail: value }));
  try {
    window[area].setItem(keyOf(name), JSON.stringify(value));
    unsaved.delete(`${area} ${name}`);
    return true;
  } catch {
    unsaved.set(`${area} ${name}`, value);
    return false;
  }
}

function useStored<Value>(name: string, initial: Value, area: Area): [Value, (value: Value) => void, boolean] {
  const [value, setValue] = useState(() => readStored(name, initial, area));
  const [saved, setSaved] = useState(true);
  useEffect(() => {
    const removed = new AbortController();
    const follow = ({ key }: StorageEvent): void => {
      if (key === keyOf(name) && area === "localStorage") setValue(readStored(name, initial));
    };
    addEventListener("storage", follow, removed);
    changes.addEventListener(`${area} ${name}`, (event) => setValue((event as CustomEvent).detail), removed);
    return () => removed.abort();
  }, [name]);
  const store = (next: Value): void => {
    setValue(next);
    setSaved(writeStored(name, next, area));
  };
  return [value, store, saved];
}

/** State that survives a reload, and that the browser's other tabs share. The flag is false if it could not be saved. */
export function useLocalStorage<Value>(name: string, initial: Value): [Value, (value: Value) => void, boolean] {
  return useStored(name, initial, "localStorage");
}

/** State that each tab has for itself. A new tab starts from the latest choice in any. */
export function useTabStorage<Value>(name: string, initial: Value): [Value, (value: Value) => void] {
  const [value, store] = useStored(name, readStored(name, initial), "sessionStorage");
  // Kept even if it is never changed here, or another tab's choice would take its place at a reload.
  useEffect(() => void writeStored(name, value, "sessionStorage"), []);
  return [
    value,
    (next) => {
      store(next);
      writeStored(name, next);
    },
  ];
}
