import type { JField } from "../../vm/classes/runtime-class.js";
import type { Step } from "../../vm/engine/step.js";
import { isOwnClass } from "../scope.js";
import type { DetectorName, Focus, ProgramSettings, SearchSettings } from "../settings.js";
import type { Aim } from "./strategy.js";
import type { Vm } from "../../vm/vm.js";

/** Guarded fields are the very subject of these, or tell them what is handed over. */
const NEED_GUARDED_FIELDS: readonly DetectorName[] = ["lockset", "views", "block-local"];

/** A proof takes a constructor's writes to be seen, which under weak memory is for the search to find out. */
export function mayLeaveOutProved({
  detectors = [],
  memory,
  observesGuards,
}: Partial<ProgramSettings & SearchSettings>): boolean {
  return memory !== "weak" && !observesGuards && !detectors.some((name) => NEED_GUARDED_FIELDS.includes(name));
}

export function provedBy({ proved }: Focus): (field: JField) => boolean {
  const names = new Set(proved);
  // A volatile cannot race, but it orders what could.
  return remembered((field: JField) => !field.isVolatile && names.has(`${field.owner.javaName}.${field.name}`));
}

/** An operation is at a flagged line if its instruction is, or the call that led into the JDK. */
export function aimOf(vm: Vm, { flagged }: Pick<Focus, "flagged">): Aim | undefined {
  const places = new Set(flagged.map((place) => `${place.class}:${place.line}`));
  const isFlagged = remembered((site: Step) => places.has(`${site.code.method.owner.javaName}:${site.line}`));
  if (places.size === 0) return undefined;
  return (operation) => {
    const own =
      "site" in operation && operation.site && isOwnClass(operation.site.code.method.owner)
        ? operation.site
        : undefined;
    const site = own ?? vm.cpu.thread.lastOwnCall;
    return site !== undefined && isFlagged(site);
  };
}

function remembered<Key extends object>(test: (key: Key) => boolean): (key: Key) => boolean {
  const known = new Map<Key, boolean>();
  return (key) => {
    let result = known.get(key);
    if (result === undefined) known.set(key, (result = test(key)));
    return result;
  };
}
