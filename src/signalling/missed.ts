import type { Analysis } from "../analysis/analysis.js";
import { dominatorsOf, postDominatorsOf } from "../ir/dominators.js";
import type { Instruction } from "../ir/instruction.js";
import { canReach } from "../ir/reachability.js";
import type { Field, Method } from "../program/declarations.js";
import { indexBy } from "../program/group-by.js";
import { memo } from "../program/memo.js";
import type { Site } from "../program/program.js";
import { type Callers, toDepth } from "./callers.js";
import { type Change, type Changes, ends } from "./changes.js";
import { type Clause, NEGATED } from "./predicates.js";
import type { Referents } from "./referents.js";
import { MAX_PEERS, type Signal, type Signals } from "./signals.js";
import type { Level, Waiter, Waiters } from "./waiters.js";

/** A change that lets a waiter go on, of which the waiter is not told. */
export interface Missed {
  readonly change: Change;
  readonly waiter: Waiter;
  /** From the outermost, the calls that lead to the change with no notification around them. */
  readonly calls: readonly Site[];
  /** A notification beside the change that is for another object, or that a test keeps from running when needed. */
  readonly futile: Signal | undefined;
  readonly isMistimed: boolean;
}

export interface Naked {
  readonly notification: Signal;
  readonly waiter: Waiter;
  readonly flag: Field;
}

/** A notification, or an interrupt, which wakes a thread whatever it waits on. */
type WakeUp = Signal | "interrupt";

const MAX_CALLEE_DEPTH = 4;
const MAX_CALLER_DEPTH = 4;
const MAX_CHAINS = 48;
const MAX_WAITERS_OF_STATE = 8;

export class MissedNotifications {
  constructor(
    private readonly analysis: Analysis,
    private readonly signals: Signals,
    private readonly waiters: Waiters,
    private readonly changes: Changes,
    private readonly referents: Referents,
    private readonly callers: Callers,
  ) {}

  /** With `includesDeadlines`, also where the waiter gives up after a time that its caller chose. */
  all(includesDeadlines: boolean): Missed[] {
    const waiters = this.waiters
      .all()
      .filter(
        ({ wait, referent }) =>
          this.referents.family(referent) !== undefined &&
          (!wait.isTimed || (includesDeadlines && this.hasDeadline(wait))),
      );
    const clauses = waiters.flatMap((waiter) => waiter.clauses.map((clause) => ({ waiter, clause })));
    return [...indexBy(clauses, ({ clause }) => clause.state)].flatMap(([state, waiting]) =>
      this.changes.to(state).flatMap((change) => {
        for (const { waiter, clause } of waiting.slice(0, MAX_WAITERS_OF_STATE)) {
          const missed = this.releases(change, waiter, clause) ? this.unannounced(change, waiter, clause) : undefined;
          if (missed) return missed;
        }
        return [];
      }),
    );
  }

  /** Notifications that come with no change at all, where a waiter tests a flag that nothing sets. */
  naked(): Naked[] {
    const { program } = this.analysis;
    return this.waiters.all().flatMap((waiter) => {
      const flag = waiter.clauses
        .flatMap(({ state }) => (state.part === "field" ? [...state.fields] : []))
        .find(
          (field) =>
            field.descriptor === "Z" &&
            field.visibility === "private" &&
            program.usage.writersOf(field).every((method) => this.storesOnlyConstants(method, field)),
        );
      const notification =
        flag &&
        this.signals
          .notifying(waiter.referent)
          .find(
            ({ method }) =>
              this.changes.within(method).length === 0 &&
              this.callers.of(method)?.every((call) => this.changes.in(call.method).length === 0),
          );
      return flag && notification ? { notification, waiter, flag } : [];
    });
  }

  private storesOnlyConstants(method: Method, field: Field): boolean {
    const { program } = this.analysis;
    if (!method.isConstructor && !method.isClassInitializer) return false;
    return program
      .storesIn(method, field)
      .every(({ args }) => program.body(method)!.definitions[args.at(-1)!]?.op === "const");
  }

  private hasDeadline({ method, instruction }: Signal): boolean {
    const { definitions } = this.analysis.program.body(method)!;
    return definitions[instruction.args[1]]?.op !== "const";
  }

  private releases(change: Change, waiter: Waiter, clause: Clause): boolean {
    const isNeverNotified = (): boolean => this.signals.notifying(waiter.referent).length === 0;
    if (!(ends(change, clause) ?? isNeverNotified())) return false;
    return (
      this.isNear(change, waiter) &&
      this.isShared(change) &&
      !this.isWaitersOwn(change, waiter) &&
      !this.isOffset(change, waiter, clause) &&
      !this.isAlreadyOver(change, clause)
    );
  }

  /** Code that knows nothing of the waiter cannot be expected to wake it. */
  private isNear(change: Change, { levels, wait, referent }: Waiter): boolean {
    const { program, locksets } = this.analysis;
    const home = program.hierarchy.topLevel(change.method.owner);
    const isKin = ({ method }: Site): boolean =>
      program.hierarchy.topLevel(method.owner) === home ||
      program.hierarchy.isSubtype(change.method.owner.name, method.owner.name);
    if (levels.some(isKin)) return true;
    return (
      !wait.isCondition &&
      locksets
        .mayHold(change)
        .some(({ path }) => this.referents.compare(this.referents.of(change.method, path), referent) === "same")
    );
  }

  private isShared(change: Change): boolean {
    const { accesses, occurrences, program } = this.analysis;
    const { method, instruction, state } = change;
    const touch = state.part === "field" ? instruction : program.body(method)!.definitions[instruction.args[0]];
    const access = accesses.in(method).find((each) => each.instruction === touch);
    return access ? occurrences.ofAccess(access).length > 0 : !method.isConstructor && !method.isClassInitializer;
  }

  /** The change is made on the way to the wait, or by the only thread that waits. */
  private isWaitersOwn({ method, instruction }: Change, { levels }: Waiter): boolean {
    const dominators = dominatorsOf(this.analysis.program.body(method)!);
    const isBesideWait = (level: Level): boolean =>
      level.method === method &&
      (level.instruction.block.handlers.some(
        ({ type, block }) => type !== undefined && dominators.dominates(block, instruction.block),
      ) ||
        this.isInWaitLoop(instruction, level));
    if (levels.some(isBesideWait)) return true;
    const roots = new Set([levels.at(-1)!.method, method].flatMap(this.callers.threadsOf));
    return roots.size === 1 && !roots.has(undefined);
  }

  /** It runs only where the condition has been found false, just before or after the wait. */
  private isInWaitLoop({ block }: Instruction, { method, instruction, sequel, before }: Level): boolean {
    const dominators = dominatorsOf(this.analysis.program.body(method)!);
    const test = before.at(-1)?.instruction.block;
    if (sequel.header === undefined || test === undefined || !dominators.dominates(test, block) || block === test)
      return false;
    return dominators.dominates(block, instruction.block) || dominators.dominates(instruction.block, block);
  }

  /** The method has seen that the clause is false, so no thread is waiting on it. */
  private isAlreadyOver(change: Change, { state, relation, bound }: Clause): boolean {
    const [entry] = this.analysis.program.body(change.method)!.blocks;
    if (relation === undefined || (typeof bound === "string" && bound !== "limit")) return false;
    const isUndone = this.changes
      .in(change.method)
      .some(
        (other) =>
          other.state === state &&
          other.instruction.id < change.instruction.id &&
          canReach(other.instruction, change.instruction),
      );
    return (
      !isUndone &&
      this.waiters
        .testsBefore(change, entry)
        .some(({ clauses }) =>
          clauses.some(
            (seen) =>
              seen.isDecisive && seen.state === state && seen.relation === NEGATED[relation] && seen.bound === bound,
          ),
        )
    );
  }

  /** The same step also changes the condition the other way, as when a waiting writer becomes the active one. */
  private isOffset(change: Change, { clauses }: Waiter, clause: Clause): boolean {
    const { method, instruction } = change;
    const body = this.analysis.program.body(method)!;
    return this.changes
      .in(method)
      .slice(0, MAX_PEERS)
      .some((other) => {
        if (other.state !== change.state && clause.isDecisive) return false;
        if (other === change || !clauses.some((each) => each.state === other.state && ends(other, each) === false))
          return false;
        const [from, to] = [instruction, other.instruction];
        if (other.state !== change.state) return canReach(from, to) || canReach(to, from);
        if (!this.isOneHold(method, from, to)) return false;
        if (from.id < to.id) return postDominatorsOf(body).postDominates(to.block, from.block);
        const waitsBetween = this.signals
          .in(method)
          .some(({ kind, instruction: wait }) => kind === "wait" && canReach(to, wait) && canReach(wait, from));
        return !waitsBetween && dominatorsOf(body).precedes(to, from);
      });
  }

  private isOneHold(method: Method, a: Instruction, b: Instruction): boolean {
    const flow = this.analysis.locksets.flowOf(method);
    const [first, second] = [a, b].map((each) => flow?.before(each)?.holds.at(-1));
    return first?.lock === second?.lock && first?.at === second?.at;
  }

  private unannounced(change: Change, waiter: Waiter, clause: Clause): Missed | undefined {
    const { entrances, locksets } = this.analysis;
    const own = this.wakeUpsAround(change);
    const fitting = own.filter((each) => this.wakes(each, waiter));
    if (fitting.length > 0) {
      const isMistimed = fitting.every((each) => each !== "interrupt" && this.skipsTransition(each, change, clause));
      return isMistimed ? { change, waiter, calls: [], futile: fitting[0] as Signal, isMistimed } : undefined;
    }
    const futile = own.find(
      (each): each is Signal => each !== "interrupt" && each.method.owner === change.method.owner,
    );
    const chains: Site[][] = [[change]];
    for (const chain of chains) {
      const [site] = chain;
      const calls = this.callers.of(site.method);
      if (calls === undefined || site.method.isConstructor) continue;
      const { starts } = entrances.of(site.method);
      const isWhole = calls.length === 0 || chain.some((each) => locksets.mayHold(each).length > 0);
      if (
        isWhole &&
        starts.some(
          ({ origin, from }) => origin === "entry" || origin === "thread" || origin === "main" || from !== undefined,
        )
      )
        return { change, waiter, calls: chain.slice(0, -1), futile, isMistimed: false };
      if (chain.length > MAX_CALLER_DEPTH || chains.length > MAX_CHAINS) continue;
      for (const call of calls) {
        const isSilent = !this.wakeUpsAround(call).some((each) => this.wakes(each, waiter));
        const isWaitersOwn =
          waiter.levels.some(({ method }) => method === call.method) &&
          waiter.end === "loop" &&
          canReach(call.instruction, call.instruction);
        if (isSilent && !isWaitersOwn && this.callers.isLikely(call)) chains.push([call, ...chain]);
      }
    }
    return undefined;
  }

  private wakes(wakeUp: WakeUp, { wait, referent }: Waiter): boolean {
    if (wakeUp === "interrupt") return true;
    return wakeUp.isCondition === wait.isCondition && this.referents.compare(wakeUp.referent, referent) !== "distinct";
  }

  /** Before counts as well as after: a waiter cannot run until the lock is free. */
  private wakeUpsAround({ method, instruction }: Site): WakeUp[] {
    return this.wakeUpsByCall(method).flatMap(({ call, wakeUps }) =>
      call === instruction || canReach(instruction, call) || canReach(call, instruction) ? wakeUps : [],
    );
  }

  private readonly wakeUpsByCall = memo((method: Method) =>
    this.analysis.program
      .instructions(method)
      .map((call) => ({ call, wakeUps: this.wakeUpsAt({ method, instruction: call }, this.wakeUpsIn) }))
      .filter(({ wakeUps }) => wakeUps.length > 0)
      .slice(0, MAX_PEERS * 4),
  );

  private readonly wakeUpsIn = toDepth<readonly WakeUp[]>(MAX_CALLEE_DEPTH, [], (method, below) => {
    const all = this.analysis.program
      .instructions(method)
      .flatMap((instruction) => this.wakeUpsAt({ method, instruction }, below));
    return [...new Set(all)].slice(0, MAX_PEERS);
  });

  private wakeUpsAt(site: Site, inCallee: (callee: Method) => readonly WakeUp[]): readonly WakeUp[] {
    const { program } = this.analysis;
    const { method, instruction } = site;
    const signal = this.signals.at(site);
    if (signal) return signal.kind === "wait" ? [] : [signal];
    if (instruction.op !== "invoke" && instruction.op !== "invokedynamic") return [];
    if (instruction.op === "invoke" && /^(?:interrupt|shutdownNow)$/.test(instruction.operand.method.name)) {
      const thread = program.body(method)!.definitions[instruction.args[0]];
      return thread?.op === "invoke" && thread.operand.method.name === "currentThread" ? [] : ["interrupt"];
    }
    const reaching = this.mayWake();
    return program
      .targets(instruction)
      .slice(0, MAX_PEERS)
      .flatMap((callee) => (reaching.has(callee) ? inCallee(callee) : []));
  }

  /** The methods within a few calls of a wake-up. It builds no SSA, and keeps the search above from building any more. */
  private readonly mayWake = memo<void, ReadonlySet<Method>>(() => {
    const { program } = this.analysis;
    const notifying = this.signals.all().flatMap(({ kind, method }) => (kind === "wait" ? [] : method));
    const found = new Set([
      ...notifying,
      ...["interrupt", "shutdownNow"].flatMap((name) => program.usage.mentions(name).by),
    ]);
    let frontier = [...found];
    for (let depth = 1; depth < MAX_CALLEE_DEPTH; depth++) {
      frontier = frontier.flatMap((method) =>
        program.callers(method).filter((caller) => !found.has(caller) && found.add(caller)),
      );
    }
    return found;
  });

  /** The waiter waits while `n == c`, and the notification runs only at a value from which this step is not that from c. */
  private skipsTransition(notification: Signal, change: Change, { relation, bound, state }: Clause): boolean {
    const { method } = change;
    if (!change.isByOne || relation !== "eq" || typeof bound !== "number" || notification.method !== method)
      return false;
    const body = this.analysis.program.body(method)!;
    const test = this.waiters.testsBefore(notification, body.blocks[0]).at(-1);
    if (test?.clauses.length !== 1 || test.reads.length !== 1) return false;
    const [[guard], [read]] = [test.clauses, test.reads];
    if (guard.state !== state || guard.relation !== "eq" || !guard.isDecisive || typeof guard.bound !== "number")
      return false;
    const isOld = dominatorsOf(body).precedes(read, change.instruction);
    return guard.bound !== bound + (isOld ? 0 : change.outcome === "up" ? 1 : -1);
  }
}
