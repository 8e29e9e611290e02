import { setFlagsFromString } from "node:v8";

/** Node 20 optimises so eagerly that compiling takes a third of a short run's CPU time. This makes it wait. */
const FLAGS = ["--interrupt-budget=1000000"];
const ANALYSIS_FLAGS = [
  // An analysis spreads its time over many functions, and gains more if each is optimised soon than if it is done well.
  "--interrupt-budget=80000",
  "--no-turbo-loop-peeling",
  "--max-inlined-bytecode-size=100",
  "--max-inlined-bytecode-size-cumulative=200",
  // The same code makes facts that are kept in one phase and dropped in the next, where they would fill the old space.
  "--no-allocation-site-pretenuring",
];

/** Sets up V8 for a process that is Interlint's own. The API leaves its caller's process as it is. */
export function tuneEngine(command: string): void {
  // Other versions of V8 tier up differently, and complain of a flag that they do not know.
  if (process.versions.v8.startsWith("11.3."))
    for (const flag of command === "check" || command === "infer" ? ANALYSIS_FLAGS : FLAGS) setFlagsFromString(flag);
  Object.defineProperty(Array.prototype, "flatMap", { value: flatMap });
}

const builtIn = Array.prototype.flatMap;

/** Does what the built-in one does, which calls into V8's runtime for each item and so takes a tenth of a check. */
export function flatMap(
  this: unknown[],
  map: (item: unknown, index: number, all: unknown[]) => unknown,
  self?: unknown,
): unknown[] {
  if (this.constructor !== Array || self !== undefined || typeof map !== "function")
    return builtIn.call(this, map, self);
  let flat: unknown[] | undefined;
  for (let index = 0, { length } = this; index < length; index++) {
    const item = this[index];
    if (item === undefined && !(index in this)) continue;
    const mapped = map(item, index, this);
    if (!Array.isArray(mapped)) flat = append(flat, mapped);
    else {
      for (let at = 0; at < mapped.length; at++) {
        const inner: unknown = mapped[at];
        if (inner !== undefined || at in mapped) flat = append(flat, inner);
      }
    }
  }
  return flat ?? [];
}

/** Most results have one item, and the first push onto an empty array reserves room for 17. */
function append(list: unknown[] | undefined, item: unknown): unknown[] {
  if (list === undefined) return [item];
  list.push(item);
  return list;
}
