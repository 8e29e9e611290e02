import type { Analysis } from "../../analysis/analysis.js";
import { constructorCall, type Source } from "../../analysis/field-values.js";
import type { Path } from "../../analysis/path.js";
import type { MemberRef } from "../../classfile/constant-pool.js";
import type { Invoke } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import type { Method } from "../../program/declarations.js";
import { lambdaTarget } from "../../program/dispatch.js";
import { indexBy } from "../../program/group-by.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";

export interface ThreadCall extends Site<Invoke> {
  readonly thread: Path;
}

const THREAD = "java/lang/Thread";

/** Finds the threads that do not run their code concurrently: those that are called, and those that have none. */
export class ThreadStarts {
  constructor(private readonly analysis: Analysis) {}

  /** Calls of `run()` where `start()` was meant. */
  directRuns(): ThreadCall[] {
    const { program } = this.analysis;
    const makers = [THREAD, ...program.hierarchy.subclasses(THREAD).map(({ name }) => name)].flatMap((type) =>
      program.usage.creatorsOf(type),
    );
    const typed = program.usage.mentioning("run", ({ owner }) => this.isThread(owner));
    const callsRun = new Set(program.usage.mentions("run").by);
    return [...new Set([...typed, ...makers.filter((method) => callsRun.has(method))])]
      .flatMap((method) => this.callsIn(method, "run"))
      .filter(
        (call) => call.instruction.operand.dispatch !== "special" && this.isOnThread(call) && !this.isDeliberate(call),
      );
  }

  /** Uses of `Thread::run` that run it at once, as `forEach` does. */
  directReferences(): Site[] {
    const { program, fates } = this.analysis;
    const isRun = ({ owner, name, descriptor }: MemberRef): boolean =>
      name === "run" && descriptor === "()V" && this.isThread(owner);
    return program.usage.mentioning("run", isRun).flatMap((method) =>
      program.instructions(method).flatMap((instruction) => {
        const target = instruction.op === "invokedynamic" ? lambdaTarget(instruction.operand) : undefined;
        const isDirect =
          target?.dispatch === "virtual" &&
          isRun(target.method) &&
          fates.of(method, instruction.result).some(({ kind }) => kind === "run");
        return isDirect ? { method, instruction } : [];
      }),
    );
  }

  /** Calls of `start()` on a plain `Thread` that was given no task. */
  idleStarts(): ThreadCall[] {
    const { program } = this.analysis;
    const isIdle = ({ method, value, instruction }: Source): boolean => {
      if (instruction?.op !== "new" || instruction.operand !== THREAD) return false;
      const descriptor = constructorCall(program.body(method)!, value)?.operand.method.descriptor;
      return descriptor !== undefined && /^\((?:Ljava\/lang\/(?:ThreadGroup|String);)*\)/.test(descriptor);
    };
    return program.usage
      .mentioning("start", ({ owner }) => owner === THREAD)
      .flatMap((method) => this.callsIn(method, "start"))
      .filter((call) => {
        const sources = this.sourcesOf(call);
        return sources.length > 0 && sources.every(isIdle);
      });
  }

  private isOnThread(call: ThreadCall): boolean {
    if (this.isThread(call.instruction.operand.method.owner)) return true;
    const sources = this.sourcesOf(call);
    return (
      sources.length > 0 &&
      sources.every(({ instruction }) => instruction?.op === "new" && this.isThread(instruction.operand))
    );
  }

  /** The code knows the difference: it chooses between the two, or is itself what a thread runs or how one starts. */
  private isDeliberate({ method, thread, instruction }: ThreadCall): boolean {
    const isThreadsOwn = this.isThread(method.owner.name) && (method.name === "run" || method.name === "start");
    if (isThreadsOwn && (thread.kind === "this" || thread.field !== undefined)) return true;
    const start = this.startsIn(method).get(thread)?.[0].instruction;
    if (start === undefined || start.block === instruction.block) return false;
    return canReach(start, instruction) === canReach(instruction, start);
  }

  private readonly startsIn = memo((method: Method) => indexBy(this.callsIn(method, "start"), ({ thread }) => thread));

  private callsIn(method: Method, name: string): ThreadCall[] {
    const { program, aliases } = this.analysis;
    return program.instructions(method).flatMap((instruction) => {
      if (instruction.op !== "invoke" || instruction.operand.dispatch === "static") return [];
      const ref = instruction.operand.method;
      if (ref.name !== name || ref.descriptor !== "()V") return [];
      return { method, instruction, thread: aliases.pathOf(method, instruction.args[0]) };
    });
  }

  private sourcesOf({ method, instruction, thread }: ThreadCall): readonly Source[] {
    const { values } = this.analysis;
    return thread.field?.visibility === "private" || thread.field?.isFinal
      ? values.sourcesOf(thread.field)
      : values.sources(method, instruction.args[0]);
  }

  private isThread(type: string): boolean {
    return this.analysis.program.hierarchy.isSubtype(type, THREAD);
  }
}
