import type { Instruction, Invoke, Value } from "../ir/instruction.js";
import { isInLoop } from "../ir/reachability.js";
import type { Method } from "../program/declarations.js";
import type { Program, Site } from "../program/program.js";
import type { Fates } from "./fates.js";
import type { FieldValues } from "./field-values.js";

/** Code that a method hands to another thread at `instruction`. */
export interface Task extends Site {
  readonly body: Method;
  /** The spawner's value for each of the body's first parameters. */
  readonly args: readonly Value[];
  /** The spawning instruction waits for it. */
  readonly isAwaited: boolean;
  readonly runner: Runner;
  /** The spawner hands it out more than once before it waits. */
  readonly isRepeated: boolean;
}

export type Runner =
  | "thread"
  /** An executor that is known to run tasks side by side, or a parallel stream. */
  | "pool"
  /** An executor that is known to run one task at a time. */
  | "serial"
  /** An `ExecutorService` from elsewhere, or an executor that the spawner is given: most are pools. */
  | "service"
  /** A plain `Executor` or a scheduler from elsewhere: many are serial. */
  | "executor";

/** Finds the thread roots: what is given to the platform's threads, executors, timers, futures and parallel streams. */
export function findTasks(program: Program, fates: Fates, values: FieldValues): Task[] {
  const { models, usage, hierarchy } = program;
  const spawners = new Set([
    ...[...models.callbackUses.names].flatMap((name) =>
      name === "<init>" || !models.callbackUses.factsOf(name).some((use) => use.startsWith("spawns"))
        ? []
        : usage.mentioning(name, (ref) => models.callbackUses.get(ref)?.startsWith("spawns") === true),
    ),
    ...[...models.streamModes.names].flatMap((name) =>
      usage.mentioning(name, (ref) => models.streamModes.get(ref) === "parallel"),
    ),
    ...usage.creatorsOf("java/lang/Thread"),
  ]);

  const bodiesOf = (method: Method, value: Value, made: Instruction | undefined): Pick<Task, "body" | "args">[] => {
    if (made?.op === "invokedynamic") {
      const targets = program.targets(made);
      return targets.length === 1 && !targets[0].isConstructor ? [{ body: targets[0], args: made.args }] : [];
    }
    const type = made?.op === "new" ? made.operand : method.owner.name;
    const run = hierarchy.findMethod(type, "run", "()V") ?? hierarchy.findMethod(type, "call", "()Ljava/lang/Object;");
    return run?.hasCode && run.owner.isInput && !hierarchy.isPlatform(run.owner.name)
      ? [{ body: run, args: [value] }]
      : [];
  };

  const runnerOf = (method: Method, call: Invoke): Runner | undefined => {
    const { dispatch, method: ref } = call.operand;
    const is = (type: string): boolean => hierarchy.isSubtype(ref.owner, type);
    if (isShutdownHook(program, method, call)) return undefined;
    if (is("java/lang/Thread") || is("java/lang/Thread$Builder") || ref.name === "newThread") return "thread";
    if (models.customExecutors.get(ref)) return models.customExecutors.get(ref);
    // A library's own executor, such as an event loop, has rules of its own.
    if (!hierarchy.isPlatform(ref.owner) || is("java/lang/Runtime")) return undefined;
    if (is("java/util/Timer")) return "serial";
    const isGiven = ref.descriptor.includes("Ljava/util/concurrent/Executor;");
    if (!isGiven && !is("java/util/concurrent/Executor") && !is("java/util/concurrent/CompletionService"))
      return "pool";
    const executor = isGiven || dispatch === "static" ? call.args.at(-1)! : call.args[0];
    const sources = values.sources(method, executor).flatMap((source) => {
      const field = source.instruction && program.fieldOf(source.instruction);
      return field ? values.sourcesOf(field) : source;
    });
    // An executor that the code writes on the spot may run a task anywhere, or at once.
    if (sources.some(({ instruction }) => instruction?.op === "invokedynamic")) return undefined;
    const isArgument = program.body(method)?.definitions[executor] === undefined && !ref.name.startsWith("schedule");
    if (isArgument) return "service";
    const kinds = new Set(sources.map((source) => kindOfExecutor(program, source.method, source.instruction)));
    const [only] = kinds.size === 1 ? kinds : [];
    return (
      only ??
      (kinds.has("serial") || !is("java/util/concurrent/ExecutorService") || ref.name.startsWith("schedule")
        ? "executor"
        : "service")
    );
  };

  return [...spawners].flatMap((method) => {
    const made = program.instructions(method).filter(({ op }) => op === "new" || op === "invokedynamic");
    const candidates = [
      ...(method.isStatic ? [] : [{ value: 0, made: undefined }]),
      ...made.map((each) => ({ value: each.result, made: each })),
    ];
    return candidates.flatMap(({ value, made }) =>
      bodiesOf(method, value, made).flatMap((code) =>
        fates.of(method, value).flatMap(({ kind, instruction }): Task | [] => {
          if ((kind !== "spawned" && kind !== "forked") || instruction.op !== "invoke") return [];
          const runner = runnerOf(method, instruction);
          if (
            runner === undefined ||
            (made === undefined && !instruction.args.includes(0) && !spawnsThis(program, method, instruction))
          )
            return [];
          const isStream = kind === "forked" && instruction.operand.method.owner.startsWith("java/util/stream/");
          const isMadeInLoop = made !== undefined && isInLoop(made.block);
          const isRepeated = isStream || (kind === "forked" ? isMadeInLoop : isInLoop(instruction.block));
          return { method, instruction, ...code, isAwaited: kind === "forked", runner, isRepeated };
        }),
      ),
    );
  });
}

/** The call makes a thread that runs only as the JVM ends, which shows nothing of how its objects are used before. */
function isShutdownHook(program: Program, method: Method, { operand }: Invoke): boolean {
  const calls = (name: string): boolean =>
    program.instructions(method).some((call) => call.op === "invoke" && call.operand.method.name === name);
  return operand.method.name === "<init>" && calls("addShutdownHook") && !calls("start");
}

/** `this` is the task of the thread that is started, and not merely captured by it. */
function spawnsThis(program: Program, method: Method, start: Invoke): boolean {
  return program
    .instructions(method)
    .some(
      (call) =>
        call.op === "invoke" &&
        call.operand.method.owner === "java/lang/Thread" &&
        call.args[0] === start.args[0] &&
        call.args.indexOf(0) > 0,
    );
}

function kindOfExecutor(program: Program, method: Method, made: Instruction | undefined): Runner | undefined {
  if (made?.op !== "invoke" && made?.op !== "new") return undefined;
  const ref = made.op === "invoke" ? made.operand.method : { owner: made.operand, name: "<init>" };
  const size =
    made.op === "invoke" && made.args.length > 0 ? program.body(method)?.definitions[made.args[0]] : undefined;
  if (program.models.serialExecutors.get(ref) || (size?.op === "const" && size.operand.value === 1)) return "serial";
  if (program.models.parallelExecutors.get(ref)) return "pool";
  return made.op === "new" ? "executor" : undefined;
}
