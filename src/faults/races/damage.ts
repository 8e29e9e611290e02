import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import type { Instruction, Value } from "../../ir/instruction.js";
import { canReach, isInLoop } from "../../ir/reachability.js";
import { usesOf } from "../../ir/uses.js";
import type { Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";

/** What can go wrong when two accesses to one place overlap, from the worst to the mildest. */
const DAMAGES = [
  /** Both change a collection, or an object such as a `DateFormat`. */
  "corruption",
  /** One walks a collection or a chain of links that the other changes. */
  "broken-traversal",
  /** One has tested a reference and reads it again, and the other clears it. */
  "cleared-after-test",
  /** One computes the new value from the old, and the other writes. */
  "lost-update",
  /** One looks a key up in a map that the other changes. */
  "failed-look-up",
  /** Nothing worse can be seen than that one gets an old value, or that the last of two stores wins. */
  "late-value",
] as const;

export type Damage = (typeof DAMAGES)[number];

/** These ask a collection only how full it is. */
export const GLANCES = /^(?:size|isEmpty|length)$/;
const MEMBERSHIP = /^contains(?:Key)?$/;
const LOOK_UPS = /^get(?:OrDefault)?$/;
const CATCHES_NULL = /^java\/lang\/(?:Throwable|(?:NullPointer|Runtime)?Exception)$/;
const TAKES_NULL = /^(?:equals\w*|append|valueOf|toString|hash(?:Code)?)$/;
const MAX_TESTS = 8;

/** Negative if the first is worse. */
export function byGravity(a: Damage, b: Damage): number {
  return DAMAGES.indexOf(a) - DAMAGES.indexOf(b);
}

export function calls({ instruction }: Pick<Access, "instruction">, names: RegExp): boolean {
  return instruction.op === "invoke" && names.test(instruction.operand.method.name);
}

export function isDereference(use: Instruction, value: Value): boolean {
  const isOnFirst =
    use.op === "invoke" ? use.operand.dispatch !== "static" : /^(?:getfield|putfield|monitorenter|array)/.test(use.op);
  return isOnFirst && use.args[0] === value;
}

/** Tells from the code around two conflicting accesses what their race does. */
export class Damages {
  constructor(private readonly analysis: Analysis) {}

  between(a: Access, b: Access): Damage {
    const one = b.isWrite ? this.doneTo(a, b) : "late-value";
    const other = a.isWrite ? this.doneTo(b, a) : "late-value";
    return byGravity(other, one) < 0 ? other : one;
  }

  private doneTo(victim: Access, write: Access): Damage {
    const { idioms } = this.analysis;
    const { field, part, isWrite, instruction } = victim;
    if (idioms.isUpdate(victim)) return "lost-update";
    if (part === "contents") return field.type.startsWith("[") ? "late-value" : this.inside(victim);
    if (isWrite || field.descriptor.length === 1) return "late-value";
    if (field.type === field.owner.name && isInLoop(instruction.block) && victim.path?.kind !== "this")
      return field.isStatic ? "late-value" : "broken-traversal";
    // Two calls of one method that tests, uses and clears a field are two threads that close one object.
    const isCleared = write.method !== victim.method && idioms.storesNull(write);
    return isCleared && this.isReadAgain(victim) ? "cleared-after-test" : "late-value";
  }

  private inside(victim: Access): Damage {
    const { instruction, field } = victim;
    if (victim.isWrite) return "corruption";
    if (calls(victim, GLANCES) || calls(victim, MEMBERSHIP)) return "late-value";
    const { hierarchy } = this.analysis.program;
    if (
      !["java/lang/Iterable", "java/util/Map", "java/lang/CharSequence"].some((of) =>
        hierarchy.isSubtype(field.type, of),
      )
    )
      return "late-value";
    const isByKey = instruction.op === "invoke" && !instruction.operand.method.descriptor.startsWith("(I)");
    return isByKey && calls(victim, LOOK_UPS) ? "failed-look-up" : "broken-traversal";
  }

  /** Its value is used on the word of a test of an earlier read, and nothing around it expects a failure. */
  private readonly isReadAgain = memo((read: Access): boolean => {
    const { method, field, path, instruction } = read;
    const uses = this.usesOf(read);
    const isExposed = (use: Instruction): boolean =>
      (isDereference(use, instruction.result) || (use.op === "invoke" && !TAKES_NULL.test(use.operand.method.name))) &&
      !use.block.handlers.some(({ type = "" }) => CATCHES_NULL.test(type));
    if (uses.some(({ op }) => op === "if") || !uses.some(isExposed)) return false;
    return (this.testedIn(method).get(field) ?? [])
      .slice(0, MAX_TESTS)
      .some((test) => test.path === path && canReach(test.instruction, instruction));
  });

  private readonly testedIn = memo((method: Method) =>
    indexBy(
      this.analysis.accesses
        .in(method)
        .filter((each) => each.part === "field" && this.usesOf(each).some(({ op }) => op === "if")),
      ({ field }) => field,
    ),
  );

  private usesOf({ method, instruction: { result } }: Access): readonly Instruction[] {
    return result >= 0 ? usesOf(this.analysis.program.body(method)!)[result] : [];
  }
}
