import type { Access } from "../../analysis/accesses.js";
import type { Analysis } from "../../analysis/analysis.js";
import type { Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import { usesOf } from "../../ir/uses.js";

/** What can go wrong when two accesses to one place overlap, from the worst to the mildest. */
export const DAMAGES = [
  /** Both change a collection, or an object such as a `DateFormat`. */
  "corruption",
  /** One walks a collection that the other changes. */
  "broken-traversal",
  /** One has tested a reference and reads it again, and the other clears it. */
  "cleared-after-test",
  /** One computes the new value from the old, and the other writes. */
  "lost-update",
  /** One uses a reference with no test, and the other clears it. */
  "cleared-in-use",
  /** One looks a key up in a map that the other changes. */
  "failed-look-up",
  /** One writes because of what it has just read, and the other writes. */
  "overwrite",
  /** One reads several fields that the other writes together. */
  "torn-read",
  /** One uses the elements of an array that the other changes. */
  "mixed-elements",
  /** One sees an old value, or the last of two stores wins. */
  "late-value",
] as const;

export type Damage = (typeof DAMAGES)[number];

/** These ask a collection only how full it is. */
export const GLANCES = /^(?:size|isEmpty|length)$/;
const MEMBERSHIP = /^contains(?:Key)?$/;
const LOOK_UPS = /^get(?:OrDefault)?$/;
const CATCHES_NULL = /^java\/lang\/(?:Throwable|(?:NullPointer|Runtime)?Exception)$/;

export function isWorse(a: Damage, b: Damage): boolean {
  return DAMAGES.indexOf(a) < DAMAGES.indexOf(b);
}

export function calls({ instruction }: Access, names: RegExp): boolean {
  return instruction.op === "invoke" && names.test(instruction.operand.method.name);
}

/** Tells from the code around two conflicting accesses what their race does. */
export class Damages {
  constructor(private readonly analysis: Analysis) {}

  between(a: Access, b: Access): Damage {
    const one = b.isWrite ? this.done(a, b) : "late-value";
    const other = a.isWrite ? this.done(b, a) : "late-value";
    return isWorse(other, one) ? other : one;
  }

  private done(victim: Access, write: Access): Damage {
    const { idioms } = this.analysis;
    if (idioms.isUpdate(victim)) return "lost-update";
    if (victim.part === "contents") return victim.field.type.startsWith("[") ? "mixed-elements" : this.inside(victim);
    if (victim.isWrite) return this.isDecidedByOldValue(victim) ? "overwrite" : "late-value";
    if (victim.field.descriptor.length > 1 && idioms.storesNull(write)) {
      const damage = this.onceCleared(victim);
      if (damage) return damage;
    }
    return this.isTorn(victim, write) ? "torn-read" : "late-value";
  }

  private inside(victim: Access): Damage {
    if (victim.isWrite) return "corruption";
    if (calls(victim, GLANCES) || calls(victim, MEMBERSHIP)) return "late-value";
    const { instruction } = victim;
    const isByKey = instruction.op === "invoke" && !instruction.operand.method.descriptor.startsWith("(I)");
    return isByKey && calls(victim, LOOK_UPS) ? "failed-look-up" : "broken-traversal";
  }

  private isDecidedByOldValue(write: Access): boolean {
    const { idioms } = this.analysis;
    return idioms.followsRead(write) && !idioms.storesConstant(write);
  }

  private onceCleared(read: Access): Damage | undefined {
    const uses = this.usesOf(read);
    if (uses.some(({ op }) => op === "if")) return undefined;
    const unprotected = uses.filter(({ block }) => !block.handlers.some(({ type = "" }) => CATCHES_NULL.test(type)));
    const isUsed = unprotected.some((use) => isDereference(use, read.instruction.result));
    const isTestedBefore = this.otherReads(read).some(
      (other) =>
        other.field === read.field &&
        canReach(other.instruction, read.instruction) &&
        this.usesOf(other).some(({ op }) => op === "if"),
    );
    if (isTestedBefore && (isUsed || unprotected.some(({ op }) => op === "invoke"))) return "cleared-after-test";
    return isUsed ? "cleared-in-use" : undefined;
  }

  /** The writer's method keeps two fields in step, and the reader's uses both. */
  private isTorn(read: Access, write: Access): boolean {
    const { program } = this.analysis;
    return this.otherReads(read).some(
      ({ field }) => field !== read.field && program.storesIn(write.method, field).length > 0,
    );
  }

  /** Those of the same object's fields, in the same method. */
  private otherReads(read: Access): Access[] {
    return this.analysis.accesses
      .in(read.method)
      .filter(
        ({ isWrite, part, path, instruction }) =>
          !isWrite && part === "field" && path === read.path && instruction !== read.instruction,
      );
  }

  private usesOf({ method, instruction: { result } }: Access): readonly Instruction[] {
    return result >= 0 ? usesOf(this.analysis.program.body(method)!)[result] : [];
  }
}

function isDereference(use: Instruction, value: number): boolean {
  const isOnFirst =
    use.op === "invoke"
      ? use.operand.dispatch !== "static"
      : use.op === "getfield" || use.op === "putfield" || use.op === "monitorenter" || use.op.startsWith("array");
  return isOnFirst && use.args[0] === value;
}
