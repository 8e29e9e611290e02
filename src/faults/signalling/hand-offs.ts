import type { Analysis } from "../../analysis/analysis.js";
import type { Path } from "../../analysis/path.js";
import type { MemberRef } from "../../classfile/constant-pool.js";
import type { Invoke } from "../../ir/instruction.js";
import { usesOf } from "../../ir/uses.js";
import type { Field } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import { MethodTable, words } from "../../program/models/method-table.js";
import { HAND_OFFS } from "../../program/models/waiting.js";
import type { Site } from "../../program/program.js";
import { MAX_PEERS } from "./signals.js";

export interface CallOn extends Site<Invoke> {
  readonly path: Path;
}

/** An untimed wait inside a latch, queue, semaphore or future, and every call that can end it. */
export interface HandOff {
  readonly wait: CallOn;
  readonly wakers: readonly CallOn[];
}

/** Finds the hand-offs through objects in fields that no other code can reach. */
export class HandOffs {
  private readonly models: MethodTable<{ readonly until: string }>;

  constructor(private readonly analysis: Analysis) {
    this.models = new MethodTable(HAND_OFFS, analysis.program.hierarchy);
  }

  /** Those that may be made under a lock: in a method that takes one, or in a helper. */
  all(): HandOff[] {
    const { program, locksets } = this.analysis;
    const methods = [...this.models.names].flatMap((name) =>
      program.usage.mentioning(name, (ref) => this.wakersOf(ref).length > 0),
    );
    return [...new Set(methods)]
      .filter((method) => locksets.takesLocks(method) || method.visibility === "private")
      .flatMap((method) =>
        program
          .instructions(method)
          .flatMap((instruction) => (instruction.op === "invoke" ? (this.at({ method, instruction }) ?? []) : [])),
      );
  }

  private at({ method, instruction }: Site<Invoke>): HandOff | undefined {
    const names = this.wakersOf(instruction.operand.method);
    if (names.length === 0 || instruction.args.length === 0) return undefined;
    const path = this.analysis.aliases.pathOf(method, instruction.args[0]);
    const uses = path.field && this.callsOn(path.field);
    if (!uses || uses.length > MAX_PEERS) return undefined;
    // A method that looks first, or releases what it took, may never block.
    if (uses.some((use) => use.method === method && use.instruction !== instruction)) return undefined;
    return {
      wait: { method, instruction, path },
      wakers: uses.filter((use) => names.includes(use.instruction.operand.method.name)),
    };
  }

  private wakersOf(ref: MemberRef): string[] {
    const model = this.models.get(ref);
    return model && !ref.descriptor.includes("TimeUnit") ? words(model.until) : [];
  }

  /** Undefined if the object is used in any other way, since then it may have wakers that cannot be seen. */
  private readonly callsOn = memo((field: Field): CallOn[] | undefined => {
    const { program, values, aliases } = this.analysis;
    if (!values.isOwned(field) || field.visibility === "public" || field.visibility === "protected") return undefined;
    const calls: CallOn[] = [];
    for (const method of program.usage.readersOf(field)) {
      for (const load of program.instructions(method)) {
        if (load.result < 0 || program.fieldOf(load) !== field) continue;
        for (const use of usesOf(program.body(method)!)[load.result]) {
          if (use.op !== "invoke" || use.operand.dispatch === "static" || use.args[0] !== load.result) return undefined;
          if (!method.isConstructor)
            calls.push({ method, instruction: use, path: aliases.pathOf(method, load.result) });
        }
      }
    }
    return calls;
  });
}
