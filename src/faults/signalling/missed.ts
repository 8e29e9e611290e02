import { dominatorsOf } from "../../ir/dominators.js";
import { canReach } from "../../ir/reachability.js";
import type { Field, Method } from "../../program/declarations.js";
import { indexBy } from "../../program/group-by.js";
import type { Site } from "../../program/program.js";
import type { Change } from "./changes.js";
import { Dues } from "./dues.js";
import type { Clause } from "./predicates.js";
import { Releases } from "./releases.js";
import type { Signal } from "./signals.js";
import type { WaitFacts } from "./wait-facts.js";
import type { Waiter } from "./waiters.js";
import { WakeUps } from "./wake-ups.js";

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

const MAX_CALLER_DEPTH = 4;
const MAX_CHAINS = 48;
const MAX_WAITERS_OF_STATE = 8;

export class MissedNotifications {
  private readonly releases: Releases;
  private readonly wakeUps: WakeUps;
  private readonly dues: Dues;

  constructor(private readonly facts: WaitFacts) {
    this.releases = new Releases(facts);
    this.wakeUps = new WakeUps(facts.analysis, facts.signals, facts.referents);
    this.dues = new Dues(facts);
  }

  /** If `isStrict`, also where the waiter gives up after a time that its caller chose, or the change is not plainly for it. */
  all(isStrict: boolean): Missed[] {
    const waiters = this.facts.waiters
      .all()
      .filter(
        ({ wait, referent, end }) =>
          this.facts.referents.family(referent) !== undefined &&
          (!wait.isTimed || (isStrict && end === "loop" && !wait.isPolling)),
      );
    const clauses = waiters.flatMap((waiter) => waiter.clauses.map((clause) => ({ waiter, clause })));
    return [...indexBy(clauses, ({ clause }) => clause.state)].flatMap(([state, waiting]) =>
      this.facts.changes.to(state).flatMap((change) => {
        for (const { waiter, clause } of waiting.slice(0, MAX_WAITERS_OF_STATE)) {
          const missed = this.releases.frees(change, waiter, clause)
            ? this.unannounced(change, waiter, clause)
            : undefined;
          if (missed && (isStrict || this.dues.isOwed(change, missed.calls, waiter, clause))) return missed;
        }
        return [];
      }),
    );
  }

  /** Notifications that come with no change at all, where a waiter tests a flag that nothing sets. */
  naked(): Naked[] {
    const { program } = this.facts.analysis;
    return this.facts.waiters.all().flatMap((waiter) => {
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
        this.facts.signals
          .notifying(waiter.referent)
          .find(
            ({ method }) =>
              this.facts.changes.within(method).length === 0 &&
              this.facts.callers.of(method)?.every((call) => this.facts.changes.in(call.method).length === 0),
          );
      return flag && notification ? { notification, waiter, flag } : [];
    });
  }

  private storesOnlyConstants(method: Method, field: Field): boolean {
    const { program } = this.facts.analysis;
    if (!method.isConstructor && !method.isClassInitializer) return false;
    return program
      .storesIn(method, field)
      .every(({ args }) => program.body(method)!.definitions[args.at(-1)!]?.op === "const");
  }

  private unannounced(change: Change, waiter: Waiter, clause: Clause): Missed | undefined {
    const { entrances, locksets } = this.facts.analysis;
    const own = this.wakeUps.around(change);
    const fitting = own.filter((each) => this.wakeUps.wakes(each, waiter));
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
      const calls = this.facts.callers.of(site.method);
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
        const isSilent = !this.wakeUps.around(call).some((each) => this.wakeUps.wakes(each, waiter));
        const isWaitersOwn =
          waiter.levels.some(({ method }) => method === call.method) &&
          waiter.end === "loop" &&
          canReach(call.instruction, call.instruction);
        if (isSilent && !isWaitersOwn && this.facts.callers.isLikely(call)) chains.push([call, ...chain]);
      }
    }
    return undefined;
  }

  /** The waiter waits while `n == c`, and the notification runs only at a value from which this step is not that from c. */
  private skipsTransition(notification: Signal, change: Change, { relation, bound, state }: Clause): boolean {
    const { method } = change;
    if (!change.isByOne || relation !== "eq" || typeof bound !== "number" || notification.method !== method)
      return false;
    const body = this.facts.analysis.program.body(method)!;
    const test = this.facts.waiters.testsBefore(notification, body.blocks[0]).at(-1);
    if (test?.clauses.length !== 1 || test.reads.length !== 1) return false;
    const [[guard], [read]] = [test.clauses, test.reads];
    if (guard.state !== state || guard.relation !== "eq" || !guard.isDecisive || typeof guard.bound !== "number")
      return false;
    const isOld = dominatorsOf(body).precedes(read, change.instruction);
    return guard.bound !== bound + (isOld ? 0 : change.outcome === "up" ? 1 : -1);
  }
}
