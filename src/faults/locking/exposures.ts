import type { Analysis } from "../../analysis/analysis.js";
import type { Field } from "../../program/declarations.js";
import { OBJECT } from "../../program/hierarchy.js";
import type { Site } from "../../program/program.js";
import type { Handles } from "./handles.js";
import type { Acquisition } from "./lock-sites.js";

/** A lock that a class made for its own use, and that its clients can get hold of. */
export interface Exposure {
  readonly field: Field;
  readonly acquisition: Acquisition;
  readonly how: "returned" | "passed" | "public";
  /** Empty for a public field. */
  readonly sites: readonly Site[];
}

export function exposureOf(
  analysis: Analysis,
  handles: Handles,
  field: Field,
  acquisitions: readonly Acquisition[],
): Exposure | undefined {
  const { hierarchy, models } = analysis.program;
  if (!field.owner.isInput || field.isCompilerMade || !analysis.values.isOwned(field)) return undefined;
  const acquisition = acquisitions.find(
    ({ method }) => hierarchy.topLevel(method.owner) === hierarchy.topLevel(field.owner),
  );
  // To give out its sides is what a read-write lock is for.
  if (acquisition === undefined || models.isExplicitLock(field.owner.name)) return undefined;
  const isOnlyLock = field.type === OBJECT || models.isExplicitLock(field.type);
  if (field.visibility === "public")
    return isOnlyLock && hierarchy.isExported(field.owner)
      ? { field, acquisition, how: "public", sites: [] }
      : undefined;
  const returned = handles.handoutsOf(handles.loadsOf(field)).filter(({ reach }) => reach === "itself");
  if (returned.length > 0) return { field, acquisition, how: "returned", sites: returned };
  const passed = isOnlyLock ? handles.loadsOf(field).flatMap((load) => passesToClient(analysis, handles, load)) : [];
  return passed.length > 0 ? { field, acquisition, how: "passed", sites: passed } : undefined;
}

/** The calls that give the object to one that a client passed in. */
function passesToClient({ aliases, fates }: Analysis, handles: Handles, { method, instruction: load }: Site): Site[] {
  return fates.of(method, load.result).flatMap(({ kind, instruction }) => {
    if (kind === "run" || instruction.op !== "invoke" || instruction.operand.dispatch === "static") return [];
    const isClients = aliases.pathOf(method, instruction.args[0]).kind === "parameter" && handles.isForClients(method);
    return isClients ? { method, instruction } : [];
  });
}
