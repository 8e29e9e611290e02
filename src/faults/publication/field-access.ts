import type { Access } from "../../analysis/accesses.js";
import type { Aliases } from "../../analysis/aliases.js";
import { NO_VALUE } from "../../ir/instruction.js";
import type { Field } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";

/** A load, a store, or a call of a getter that stands for a load. It needs no search for the field's other uses. */
export function fieldAccess(aliases: Aliases, { method, instruction }: Site, field: Field): Access {
  const object = field.isStatic ? NO_VALUE : instruction.args[0];
  const path = field.isStatic ? undefined : aliases.pathOf(method, object);
  return {
    method,
    instruction,
    field,
    part: "field",
    isWrite: instruction.result < 0,
    object,
    path,
    load: instruction,
  };
}
