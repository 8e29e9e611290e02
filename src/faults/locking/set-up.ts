import type { Analysis } from "../../analysis/analysis.js";
import { constantTruth } from "../../analysis/conditions.js";
import { chainOf } from "../../analysis/contexts.js";
import type { Occurrence } from "../../analysis/occurrences.js";
import { canReach } from "../../ir/reachability.js";
import type { JavaClass, Method } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";

const MIN_SETTERS_OF_BEAN = 3;
const ADDITION = /^(?:add|put|offer|push|computeIfAbsent)/;

export function isSetter({ name, isStatic, parameterTypes }: Method): boolean {
  return /^set[A-Z]/.test(name) && parameterTypes.length === (isStatic ? 1 : 2);
}

/** Tells the changes that are over before an object is shared. */
export class SetUp {
  constructor(private readonly analysis: Analysis) {}

  /** A class with several setters that take no lock is as a rule configured by one thread, and used only then. */
  isBean(type: JavaClass): boolean {
    const { locksets, program } = this.analysis;
    const setters = program.hierarchy
      .lineage(type.name)
      .flatMap(({ isInput, methods }) =>
        isInput ? methods.filter((each) => isSetter(each) && !locksets.takesLocks(each)) : [],
      );
    return setters.length >= MIN_SETTERS_OF_BEAN;
  }

  /** One helper makes all the changes, and the user calls it first, with no arguments. It only adds, or runs once. */
  fillsFirst({ method, instruction }: Site, changes: readonly Occurrence[]): boolean {
    const { program } = this.analysis;
    const adds = ({ access: { instruction } }: Occurrence): boolean =>
      instruction.op === "invoke" && ADDITION.test(instruction.operand.method.name);
    if (changes.length === 0) return false;
    const isBehind = (helper: Method): boolean =>
      helper.visibility !== "public" &&
      (changes.every(adds) || this.marksDone(helper)) &&
      changes.every(({ context }) => chainOf(context).some((link) => link.method === helper));
    return program
      .instructions(method)
      .some(
        (call) =>
          call.op === "invoke" &&
          call.operand.method.descriptor.startsWith("()") &&
          call.operand.method.owner === method.owner.name &&
          program.targets(call).some(isBehind) &&
          canReach(call, instruction),
      );
  }

  /** It raises a flag that nothing lowers. */
  private marksDone(helper: Method): boolean {
    const { program, values } = this.analysis;
    return program.instructions(helper).some((store) => {
      const flag = store.op === "putfield" ? program.fieldOf(store) : undefined;
      return (
        flag?.descriptor === "Z" &&
        values
          .storesTo(flag)
          .every(({ method, value }) => method.isConstructor || constantTruth(program.body(method)!, value) === true)
      );
    });
  }
}
