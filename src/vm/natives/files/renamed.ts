import type { ClassNatives } from "../native.js";

/** For natives that later JDKs wrap in a Java method, whose name they then have with a 0 at its end. */
export function alsoWithZero(natives: ClassNatives): ClassNatives {
  return { ...natives, ...Object.fromEntries(Object.entries(natives).map(([name, native]) => [`${name}0`, native])) };
}
