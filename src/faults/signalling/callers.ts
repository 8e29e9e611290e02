import type { Analysis } from "../../analysis/analysis.js";
import { startOf } from "../../analysis/contexts.js";
import type { Call } from "../../analysis/entrances.js";
import type { Path } from "../../analysis/path.js";
import type { Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";

/** A method with more callers than this is of general use, and they say nothing about it. */
const MAX_CALLERS = 48;
/** A call that may run more methods than this is no evidence that it runs any one of them. */
const MAX_TARGETS = 3;

/** Steps from a method up to its callers. Unlike contexts, it goes on past public methods. */
export class Callers {
  constructor(private readonly analysis: Analysis) {}

  /** Undefined if there are too many to follow. */
  readonly of = memo((callee: Method): readonly Call[] | undefined => {
    const { program, entrances } = this.analysis;
    if (program.callers(callee).length > MAX_CALLERS) return undefined;
    const direct = program
      .callsOf(callee)
      .flatMap(({ method, instruction }): Call | [] =>
        instruction.op === "invoke" && !(method.isBridge && program.callers(method).length === 0)
          ? { method, instruction, callee, args: instruction.args, locks: [], manner: "direct" }
          : [],
      );
    const named = new Set(direct.map(({ instruction }) => instruction));
    const indirect = entrances
      .of(callee)
      .calls.filter(({ manner, instruction }) => manner === "at-once" && !named.has(instruction));
    return direct.length + indirect.length > MAX_CALLERS ? undefined : [...direct, ...indirect];
  });

  isLikely({ instruction, manner }: Call): boolean {
    if (manner !== "direct" || instruction.op !== "invoke") return true;
    return this.analysis.program.targets(instruction).length <= MAX_TARGETS;
  }

  /** The methods among the inputs that the instruction runs, if they are few. For a lambda, if it is run at once. */
  calleesAt({ method, instruction }: Site): readonly Method[] {
    const { program, fates } = this.analysis;
    if (instruction.op !== "invoke" && instruction.op !== "invokedynamic") return [];
    const targets = program.targets(instruction);
    if (targets.length === 0 || targets.length > MAX_TARGETS) return [];
    const isRun =
      instruction.op === "invoke" || fates.of(method, instruction.result).some(({ kind }) => kind === "run");
    return isRun ? targets.filter(({ owner }) => owner.isInput) : [];
  }

  /** A path of the callee as the caller would spell it. */
  lift(path: Path | undefined, { method, args }: Pick<Call, "method" | "args">): Path | undefined {
    if (path === undefined || path.isGlobal) return path;
    const value = path.isVisibleToCallers ? args.at(path.root.index) : undefined;
    return value === undefined ? undefined : path.rebase(path.root, this.analysis.aliases.pathOf(method, value));
  }

  /** The roots, each run by one thread, that reach a method. `undefined` stands for any number of other threads. */
  readonly threadsOf = memo((method: Method): readonly (Method | undefined)[] => {
    const { contexts, threads, program } = this.analysis;
    return contexts.of(method).map((context) => {
      const root = startOf(context).method;
      const isTask =
        context.origin === "thread" ||
        (root.name === "run" && program.hierarchy.isSubtype(root.owner.name, "java/lang/Runnable"));
      return context.origin === "main" || (isTask && threads.isSingle(root)) ? root : undefined;
    });
  });

  /** A thread starts in it, and nothing else calls it. */
  isThreadBody(method: Method): boolean {
    const { starts, calls } = this.analysis.entrances.of(method);
    return calls.length === 0 && starts.every(({ origin }) => origin === "thread" || origin === "main");
  }
}

/** A fact that a method derives from its callees', down to a fixed depth. The order of the questions does not matter. */
export function toDepth<Fact>(
  depth: number,
  beyond: Fact,
  compute: (method: Method, below: (callee: Method) => Fact) => Fact,
): (method: Method) => Fact {
  const below = depth <= 1 ? () => beyond : toDepth(depth - 1, beyond, compute);
  return memo((method: Method) => compute(method, below));
}
