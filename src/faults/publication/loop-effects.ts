import type { Analysis } from "../../analysis/analysis.js";
import type { Instruction } from "../../ir/instruction.js";
import type { Field, Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Knowledge } from "./knowledge.js";
import type { LazyValues } from "./lazy-values.js";
import type { Loop } from "./loops.js";
import type { Poll, Polls } from "./polls.js";

const MAX_WRITER_CALLERS = 200;
const MAX_WRITERS = 32;

/** What a loop does, itself or through its calls, besides testing a field. */
export class LoopEffects {
  constructor(
    private readonly analysis: Analysis,
    private readonly knowledge: Knowledge,
    private readonly lazy: LazyValues,
    private readonly polls: Polls,
  ) {}

  sleeps({ instructions }: Loop): boolean {
    return instructions.some((call) => call.op === "invoke" && call.operand.method.name === "sleep");
  }

  /** The loop passes the field's object to code that is not at hand, which may call it back. */
  lendsObject({ loop, read }: Poll): boolean {
    return loop.instructions.some(
      (call) =>
        call.op === "invoke" && call.args.lastIndexOf(read.object) > 0 && !this.isTransparent(read.method, call),
    );
  }

  isOpaque({ loop, read }: Poll): boolean {
    return !loop.instructions.every((each) => this.isTransparent(read.method, each));
  }

  pauses({ instructions }: Loop): boolean {
    return instructions.some((call) => call.op === "invoke" && this.knowledge.pauses.get(call.operand.method));
  }

  /** It waits on a monitor or a condition, which other rules judge. */
  readonly waits = memo(({ instructions }: Loop): boolean =>
    instructions.some(
      (call) => call.op === "invoke" && this.analysis.program.models.releasesWhileWaiting(call.operand.method),
    ),
  );

  readonly synchronisationIn = memo(({ instructions }: Loop): { locks: boolean; observes: boolean } => {
    const { program, locksets } = this.analysis;
    const locks = instructions.some(
      (each) =>
        each.op === "monitorenter" ||
        (each.op === "invoke" &&
          (locksets.operationOf(each) !== undefined ||
            program.targets(each).some((target) => locksets.takesLocks(target)))),
    );
    const observes = instructions.some((each) =>
      each.op === "invoke" ? program.models.orderings.get(each.operand.method) : program.fieldOf(each)?.isVolatile,
    );
    return { locks, observes };
  });

  /** The loop itself, or something that it calls, may store to the field. */
  mayWrite(loop: Loop, field: Field): boolean {
    return (
      loop.instructions.some((each) => each.result < 0 && this.analysis.program.fieldOf(each) === field) ||
      this.lazy
        .laterWriters(field)
        .slice(0, MAX_WRITERS)
        .some((writer) => this.mayRun(loop, writer))
    );
  }

  mayRun(loop: Loop, method: Method): boolean {
    const above = this.callersAbove(method);
    const called = this.calledIn(loop);
    return above ? [...above].some((each) => called.has(each)) : called.size > 0;
  }

  /** The methods among the inputs that a loop calls, other than the getters that it polls. */
  private readonly calledIn = memo(({ instructions }: Loop): ReadonlySet<Method> => {
    const { program } = this.analysis;
    const targets = instructions.flatMap((each) =>
      each.op === "invoke" || each.op === "invokedynamic" ? program.targets(each) : [],
    );
    return new Set(targets.filter((target) => target.owner.isInput && !this.polls.isQuery(target)));
  });

  /** The method, and all that may call it. Undefined if those are too many to tell. */
  private readonly callersAbove = memo((start: Method): ReadonlySet<Method> | undefined => {
    const methods = new Set([start]);
    for (const method of methods) {
      if (methods.size > MAX_WRITER_CALLERS) return undefined;
      for (const caller of this.analysis.program.callers(method)) methods.add(caller);
    }
    return methods;
  });

  /** It runs no code that is not at hand, which might call back and write the field. */
  private isTransparent(method: Method, instruction: Instruction, depth = 0): boolean {
    if (instruction.op !== "invoke") return true;
    const { program } = this.analysis;
    const ref = instruction.operand.method;
    if (
      this.knowledge.pauses.get(ref) ||
      (program.hierarchy.isPlatform(ref.owner) && this.knowledge.isInert(ref.owner))
    )
      return true;
    const [target, ...others] = program.targets(instruction);
    if (target === undefined || others.length > 0) return false;
    if (this.polls.isQuery(target)) return true;
    if (depth > 0 || target.owner !== method.owner) return false;
    return program.instructions(target).every((each) => this.isTransparent(target, each, depth + 1));
  }
}
