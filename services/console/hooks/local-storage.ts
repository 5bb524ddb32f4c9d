import { useEffect, useState } from "preact/hooks";

/** Stored under `ge636.<version>.`, so that a later form can tell this one and still read it. */
const keyOf = (name: string): string => `ge636.1.${name}`;

function read<Value>(name: string, fallback: Value): Value {
  try {
    return JSON.parse(localStorage.getItem(keyOf(name)) ?? "null") ?? fallback;
  } catch {
    return fallback;
  }
}

/** State that survives a reload, and that the browser's other tabs share. The flag is false if it could not be saved. */
export function useLocalStorage<Value>(name: string, initial: Value): [Value, (value: Value) => void, boolean] {
  const [value, setValue] = useState(() => read(name, initial));
  const [saved, setSaved] = useState(true);
  useEffect(() => {
    const follow = ({ key }: StorageEvent): void => {
      if (key === keyOf(name)) setValue(read(name, initial));
    };
    addEventListener("storage", follow);
    return () => removeEventListener("storage", follow);
  }, [name]);
  const store = (next: Value): void => {
    setValue(next);
    try {
      localStorage.setItem(keyOf(name), JSON.stringify(next));
      setSaved(true);
    } catch {
      setSaved(false);
    }
  };
  return [value, store, saved];
}
