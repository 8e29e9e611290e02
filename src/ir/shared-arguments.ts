import type { Value } from "./instruction.js";

/** Most lists of arguments hold one or two of a method's first values. */
const SHARED_VALUES = 128;
const shared = new Array<Value[] | undefined>(SHARED_VALUES * (SHARED_VALUES + 1)).fill(undefined);

/** An equal list that other bodies may have too, and so must not change any more. */
export function sharedArguments(args: Value[]): Value[] {
  if (args.length === 0 || args.length > 2) return args;
  const second = args.length === 1 ? -1 : args[1];
  if (args[0] >= SHARED_VALUES || second >= SHARED_VALUES) return args;
  return (shared[(second + 1) * SHARED_VALUES + args[0]] ??= args);
}
