import type { Stamped } from "../../vm/heap/values.js";

/** A record for each key, made on demand. `make` must give a blank one with epoch 0, as for `Shadows`. */
export function recordsOf<Key extends object, Record extends Stamped>(
  make: (key: Key) => Record,
): (key: Key) => Record {
  const records = new WeakMap<Key, Record>();
  return (key) => {
    let record = records.get(key);
    if (record === undefined) records.set(key, (record = make(key)));
    return record;
  };
}
