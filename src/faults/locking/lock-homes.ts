import type { Analysis } from "../../analysis/analysis.js";
import type { Path } from "../../analysis/path.js";
import type { Value } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import type { Field, Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import { isCallOn } from "./lock-events.js";

/** Tells whether code that is not at hand can take or release a lock. */
export class LockHomes {
  constructor(private readonly analysis: Analysis) {}

  /** Every `lock` and `unlock` of it names it as the path does. */
  isSealed(method: Method, path: Path): boolean {
    if (path.field !== undefined) return this.isKeptIn(path.field);
    const definition = path.kind === "value" ? this.analysis.program.body(method)!.definitions[path.index] : undefined;
    return definition?.op === "new" && this.staysIn(method, path.index, path);
  }

  private readonly isKeptIn = memo((field: Field): boolean => {
    const { values } = this.analysis;
    const isHidden = field.visibility === "private" || field.visibility === "package";
    return isHidden && values.isOwned(field) && this.isOnlyCalled(field);
  });

  private isOnlyCalled(field: Field): boolean {
    const { program, aliases } = this.analysis;
    return program.usage
      .readersOf(field)
      .every((method) =>
        program
          .instructions(method)
          .every(
            (load) =>
              load.result < 0 ||
              program.fieldOf(load) !== field ||
              this.staysIn(method, load.result, aliases.pathOf(method, load.result)),
          ),
      );
  }

  /** The method only calls the lock and its sides, or keeps a side in a private field that goes by the lock's name. */
  private staysIn(method: Method, lock: Value, path: Path): boolean {
    const { program, aliases } = this.analysis;
    const uses = usesOf(program.body(method)!);
    const sides = new Set([lock]);
    for (const value of sides) {
      for (const use of uses[value]) {
        if (use.op === "putfield" || use.op === "putstatic") {
          const holder = program.fieldOf(use);
          const name = holder && aliases.field(holder.isStatic ? undefined : aliases.roots.this, holder);
          if (holder?.visibility !== "private" || !name?.startsWith(path) || holder === path.field) return false;
        } else if (!isCallOn(use, value)) {
          if (use.op !== "if" && use.op !== "cast" && !use.op.startsWith("monitor")) return false;
        } else if (program.models.lockOperations.get(use.operand.method)?.does === "view") sides.add(use.result);
      }
    }
    return true;
  }
}
