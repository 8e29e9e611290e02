import type { Analysis } from "../../analysis/analysis.js";
import { chainOf, type Context, startOf } from "../../analysis/contexts.js";
import type { Lock } from "../../analysis/lock.js";
import type { Path } from "../../analysis/path.js";
import { dominatorsOf } from "../../ir/dominators.js";
import type { Method } from "../../program/declarations.js";
import type { Callers } from "./callers.js";
import type { Referents } from "./referents.js";
import type { Signal, Signals } from "./signals.js";

/** A wait or notification, and a way to reach it without its lock. */
export interface Unheld {
  readonly signal: Signal;
  readonly context: Context;
  /** What is held instead. */
  readonly locks: readonly Lock[];
}

const MAX_PUBLIC_LEVELS = 3;
const MAX_CONTEXTS = 64;

export class UnheldSignals {
  constructor(
    private readonly analysis: Analysis,
    private readonly signals: Signals,
    private readonly referents: Referents,
    private readonly callers: Callers,
  ) {}

  all(): Unheld[] {
    const { contexts, locksets } = this.analysis;
    return this.signals.all().flatMap((signal) => {
      const isExpected = signal.instruction.block.handlers.some(
        ({ type }) => type === "java/lang/IllegalMonitorStateException",
      );
      if (isExpected || this.isAmong(signal, locksets.mayHold(signal)) || this.isLentLock(signal)) return [];
      const context = this.withoutLock(signal);
      return context ? { signal, context, locks: contexts.locksAt(signal, context) } : [];
    });
  }

  private withoutLock(signal: Signal): Context | undefined {
    const { contexts } = this.analysis;
    const pending = contexts.of(signal.method).map((context) => ({ context, level: 0 }));
    for (const { context, level } of pending) {
      if (this.isAmong(signal, contexts.locksAt(signal, context)) || this.isUnlikely(context)) continue;
      const start = startOf(context);
      if (start.origin === "thread" || start.origin === "main" || start.origin === "init") return context;
      if (start.origin !== "entry" || context.origin !== "entry") {
        if (this.isRunWithoutLock(signal, context)) return context;
        continue;
      }
      if (this.isOutOfReach(signal)) return context;
      // A client may hold the lock. Whether it is meant to shows in what the callers at hand do.
      const outer: Context[] = [];
      for (const each of contexts.withOutsideCallers(context, true)) if (outer.push(each) >= MAX_CONTEXTS) break;
      if (outer.length === 0 && !this.isLeftToClients(signal, context)) return context;
      if (level < MAX_PUBLIC_LEVELS && pending.length < MAX_CONTEXTS)
        pending.push(...outer.map((each) => ({ context: each, level: level + 1 })));
    }
    return undefined;
  }

  private isAmong(signal: Signal, held: readonly Lock[]): boolean {
    const { method, lock } = signal;
    if (lock === undefined) return held.some(({ mode }) => mode !== "monitor");
    if (held.some((other) => other.mode === lock.mode && this.isStoredIn(signal, other.path))) return true;
    const referent = this.referents.of(method, lock.path);
    return held.some((other) => {
      const identity = other.mode === "read" ? "distinct" : this.analysis.identity.match(method, lock, other);
      if (identity !== "possible" || other.path.root.kind === "foreign") return identity !== "distinct";
      if (lock.path.kind === "parameter" && other.path.kind === "parameter" && method.visibility === "public")
        return false;
      const held = this.referents.of(method, other.path);
      return !(referent.isMadeThere && held.isMadeThere && referent.home !== held.home);
    });
  }

  /** The method has put the object into that field on its way here. */
  private isStoredIn({ method, instruction, lock }: Signal, { field }: Path): boolean {
    const { aliases, program } = this.analysis;
    return (field ? program.storesIn(method, field) : []).some(
      (store) =>
        aliases.pathOf(method, store.args.at(-1)!) === lock?.path &&
        dominatorsOf(program.body(method)!).precedes(store, instruction),
    );
  }

  /** It is a callback, and the helper that runs it takes the lock on some path. Its maker knows which path that is. */
  private isLentLock({ method, lock }: Signal): boolean {
    const field = lock?.path.field;
    const calls = field && method.owner.isLocal ? (this.callers.of(method) ?? []) : [];
    return calls.some((call) => this.analysis.locksets.mayHold(call).some(({ path }) => path.field === field));
  }

  /** The chain passes through a call of which this is only one of many targets. */
  private isUnlikely(context: Context): boolean {
    return chainOf(context).some(({ caller }) => caller !== undefined && !this.callers.isLikely(caller.call));
  }

  /** A listener or a task is run by code that has no way to take the lock. */
  private isRunWithoutLock(signal: Signal, context: Context): boolean {
    const { method, from } = startOf(context);
    const handed = chainOf(context).findLast(({ caller }) => caller?.call.manner === "perhaps-later");
    const [callback, where] = handed ? [handed.method, handed.caller!.call] : [method, from];
    if (where === undefined) {
      // That a missing supertype calls a helper is only a guess.
      const isHelper = method.visibility !== "public" && this.analysis.program.callers(method).length > 0;
      return method.visibility !== "private" && !method.isSynthetic && !isHelper && this.isOutOfReach(signal);
    }
    if (this.analysis.locksets.isCalledBackUnderLock(callback, where)) return false;
    return this.isOutOfReach(signal) || (signal.lock?.path.kind === "this" && signal.method.owner.isLocal);
  }

  /** The lock is in a private field, and its class neither hands it out nor takes it for its clients. */
  private isOutOfReach({ lock }: Signal): boolean {
    const field = lock?.path.field;
    if (field?.visibility !== "private" || !this.analysis.values.isOwned(field)) return false;
    return !this.analysis.program.usage.readersOf(field).some((method) => this.lends(method, lock!));
  }

  private lends(method: Method, lock: Lock): boolean {
    const { aliases, locksets, fates, program } = this.analysis;
    if (aliases.returnedBy(method)?.field === lock.path.field) return true;
    const effect = locksets.flowOf(method)?.effect();
    if (effect && effect.acquires.length + effect.tries.length + effect.mayAcquire.length > 0) return true;
    return program
      .instructions(method)
      .some(
        (load) =>
          load.result >= 0 &&
          program.fieldOf(load) === lock.path.field &&
          fates.of(method, load.result).some(({ kind }) => kind !== "run"),
      );
  }

  /** The method only passes the call on to an object that its client chose, or offers the client a way to lock. */
  private isLeftToClients(signal: Signal, context: Context): boolean {
    const { lock, path, method } = signal;
    const { contexts, program } = this.analysis;
    if (contexts.locksAt(signal, context).length > 0) return false;
    if (path.root.kind === "parameter")
      return (
        path.length === 0 &&
        !program.instructions(method).some((each) => each.op === "monitorenter" || each.op === "putfield")
      );
    if (!signal.isCondition) return false;
    if (lock?.path.field === undefined) return true;
    return program.usage.readersOf(lock.path.field).some((reader) => this.lends(reader, lock));
  }
}
