import type { Analysis } from "../../analysis/analysis.js";
import { type Context, startOf } from "../../analysis/contexts.js";

const MAX_DEPTH = 3;
const MAX_CONTEXTS = 200;

/**
 * Other classes call the public method where a chain starts, and they all hold the lock, as the clients of a class that
 * leaves locking to them do. `holds` judges the chain with one of them in front, and is undefined where none is needed.
 */
export function clientsHold(
  { contexts, program }: Analysis,
  start: Context,
  holds: (context: Context) => boolean | undefined,
  includesOwnClass = false,
): boolean {
  let budget = MAX_CONTEXTS;
  const judge = (below: Context, depth: number): boolean => {
    // What a subclass fills in for its superclass is called by that class, whatever its visibility.
    const isHook = program.dispatch
      .overridden(startOf(below).method)
      .some(({ isAbstract, owner }) => isAbstract && !owner.isInterface);
    let hasClients = false;
    for (const outer of below.origin === "entry"
      ? contexts.withOutsideCallers(below, includesOwnClass || isHook, isKnownToRun)
      : []) {
      const verdict = isKnownToRun(outer) ? holds(outer) : undefined;
      if (verdict === false && !(depth < MAX_DEPTH && budget-- > 0 && judge(outer, depth + 1))) return false;
      hasClients ||= verdict !== undefined;
    }
    return hasClients;
  };
  return judge(start, 1);
}

function isKnownToRun({ origin }: Context): boolean {
  return origin !== "unknown" && origin !== "callback";
}
