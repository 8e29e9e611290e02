import type { Analysis } from "../../analysis/analysis.js";
import { constructorCall } from "../../analysis/field-values.js";
import type { Value } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import { usesOf } from "../../ir/uses.js";
import type { Field, Method } from "../../program/declarations.js";

/** A new object that is changed later, so that it matters which of two copies a thread has. */
export function isMutableObject(analysis: Analysis, method: Method, value: Value): boolean {
  const { values, program, contents, accesses, idioms } = analysis;
  const { models, hierarchy } = program;
  const isCounter = (field: Field): boolean =>
    field.type.startsWith("java/util/concurrent/") ||
    (field.descriptor.length === 1 && !field.isFinal && accesses.of(field).some((access) => idioms.isUpdate(access)));
  const hasState = (type: string): boolean =>
    hierarchy
      .lineage(type)
      .some(
        ({ name, isInput, fields }) =>
          isInput && !hierarchy.isPlatform(name) && fields.some((field) => !field.isStatic && isCounter(field)),
      );
  return values.sources(method, value).some(({ instruction, method: maker, value: made }) => {
    const type = instruction?.op === "new" ? instruction.operand : undefined;
    const safety = type
      ? models.safetyOf(type)
      : instruction?.op === "invoke"
        ? models.factories.get(instruction.operand.method)
        : undefined;
    const wrapped = instruction?.op === "invoke" ? program.body(maker)!.definitions[instruction.args[0]] : undefined;
    const isView =
      instruction?.op === "invoke" &&
      instruction.args.length > 0 &&
      !(wrapped?.op === "new" && models.safetyOf(wrapped.operand) === "unsafe");
    if (
      type === "java/lang/Object" ||
      type?.startsWith("java/util/concurrent/") ||
      safety === "concurrent" ||
      (safety === "synchronized" && !isView)
    )
      return true;
    const isResource = type
      ? hierarchy.isSubtype(type, "java/lang/AutoCloseable") || models.isTaskType(type)
      : instruction?.op === "invoke" && instruction.operand.method.owner === "java/util/concurrent/Executors";
    if (safety !== "unsafe") return isResource || (type !== undefined && hasState(type));
    // A plain collection that is filled and then put away is a computed value. One that is put away empty is not.
    const writes = contents.accessesThrough(maker, made).filter(({ isWrite }) => isWrite);
    const isEmpty =
      instruction?.op === "new" &&
      constructorCall(program.body(maker)!, made)
        ?.args.slice(1)
        .every((arg) => program.body(maker)!.kinds[arg] !== "ref");
    const stores = usesOf(program.body(method)!)[value].filter((use) => use.args.indexOf(value) > 0);
    return (
      maker === method &&
      isEmpty === true &&
      writes.every((write) => stores.some((store) => canReach(store, write.instruction)))
    );
  });
}
