import { type Change, ends } from "./changes.js";
import type { Clause } from "./predicates.js";
import type { Signal } from "./signals.js";
import type { WaitFacts } from "./wait-facts.js";
import type { Waiter } from "./waiters.js";

/** A notification that wakes one thread, where that may not be enough. */
export type Lottery = { readonly notification: Signal; readonly waiter: Waiter } & (
  | { readonly kind: "mixed"; readonly other: Waiter }
  /** Each thread that runs the one wait has a condition of its own. */
  | { readonly kind: "personal" }
  /** The change lets every waiter go on, and none of them passes the notification on. */
  | { readonly kind: "gate"; readonly change: Change }
);

export class SingleNotifications {
  constructor(private readonly facts: WaitFacts) {}

  all(): Lottery[] {
    return this.facts.signals
      .all()
      .flatMap((signal) => (signal.kind === "notify-one" ? (this.judge(signal) ?? []) : []));
  }

  /** Nothing is known to keep a second thread from waiting while a third notifies. */
  isLikely(lottery: Lottery): boolean {
    if (lottery.kind !== "mixed") return lottery.kind === "personal";
    const { waiter, other } = lottery;
    if (this.isDialogue(waiter, other) || this.isDialogue(other, waiter)) return false;
    return [waiter, other].every(
      ({ wait: { method } }) =>
        this.facts.analysis.monitoring.isCompact(method.owner) || method.owner.annotation("ThreadSafe"),
    );
  }

  /** A thread waits on itself, and the code that drives it reaches in from outside: two parties. */
  private isDialogue({ wait: own }: Waiter, { wait: driver }: Waiter): boolean {
    const { name, owner } = own.method;
    const isThread = this.facts.analysis.program.hierarchy.isSubtype(owner.name, "java/lang/Thread");
    return isThread && name === "run" && own.path.kind === "this" && driver.method.owner !== owner;
  }

  private judge(notification: Signal): Lottery | undefined {
    const { locksets, entrances } = this.facts.analysis;
    const { method, referent, isCondition } = notification;
    // Each user of a lock's wrapper has an instance, and waiters, of its own.
    if (entrances.isPublic(method) && locksets.mayHold(notification).length === 0) return undefined;
    const waiters = this.facts.waiters
      .on(referent)
      .filter(({ wait, clauses }) => wait.isCondition === isCondition && clauses.length > 0);
    if (this.hasOneWaiterAtATime(waiters)) return undefined;
    // A helper that does nothing but notify speaks for its callers' changes.
    const own = this.facts.changes.within(method);
    const changes =
      own.length > 0
        ? own
        : (this.facts.callers.of(method) ?? []).flatMap((call) => this.facts.changes.within(call.method));
    const releasing = (waiter: Waiter): Change | undefined =>
      changes.find((change) =>
        waiter.clauses.some((clause) => clause.state === change.state && ends(change, clause) === true),
      );
    // One change that shows in two fields, as a new element does in the head and the tail of a list.
    const areTwins = (a: Waiter, b: Waiter): boolean => {
      const [first, second] = [releasing(a), releasing(b)];
      return (
        first !== undefined && second !== undefined && first.state !== second.state && first.method === second.method
      );
    };
    const meant = waiters.some(releasing) ? waiters.filter(releasing) : waiters;
    for (const waiter of meant.filter(({ wait }) => !wait.isPolling)) {
      const other = waiters.find(
        (each) => this.differ(waiter, each) && !each.wait.isPolling && !areTwins(waiter, each),
      );
      if (other) return { kind: "mixed", notification, waiter, other };
      if (this.isAlone(waiter)) continue;
      if (waiter.wait.path.root.kind !== "parameter" && waiter.clauses.some(({ isPersonal }) => isPersonal))
        return { kind: "personal", notification, waiter };
      const change = releasing(waiter);
      if (change && this.opensGate(change, waiter)) return { kind: "gate", notification, waiter, change };
    }
    return undefined;
  }

  /** Each waits for something that the other does not. A further way out, such as a `closed` flag, makes no difference. */
  private differ(a: Waiter, b: Waiter): boolean {
    const lacks = (from: Waiter, to: Waiter): boolean =>
      from.clauses.some((clause) => !to.clauses.some((other) => areAlike(clause, other)));
    return a.wait !== b.wait && !a.isPartial && !b.isPartial && lacks(a, b) && lacks(b, a);
  }

  private opensGate(change: Change, { levels }: Waiter): boolean {
    if (change.outcome === "up" || (change.outcome === "down" && change.state.part === "contents")) return false;
    return levels.every(
      ({ method }) =>
        !this.facts.signals.in(method).some(({ kind }) => kind !== "wait") &&
        !this.facts.changes.within(method).some((other) => change.outcome === "object" || other.state === change.state),
    );
  }

  /** With two threads in all, the one that notifies is not waiting, so only the other can be. */
  private hasOneWaiterAtATime(waiters: readonly Waiter[]): boolean {
    const threads = new Set(waiters.flatMap(({ levels }) => this.facts.callers.threadsOf(levels.at(-1)!.method)));
    const { models } = this.facts.analysis.program;
    // All the clients of a stream or an iterator are one thread.
    if (waiters.every(({ wait }) => models.hasOneUser(wait.method.owner.name))) return threads.size <= 2;
    if (threads.has(undefined) || threads.size > 2) return false;
    if (threads.size <= 1) return true;
    const notifiers = this.facts.signals
      .notifying(waiters[0].referent)
      .flatMap(({ method }) => this.facts.callers.threadsOf(method));
    return notifiers.every((thread) => threads.has(thread));
  }

  private isAlone({ levels, wait, referent: { home } }: Waiter): boolean {
    // Each call waits on an object of its own making.
    if (home !== undefined && "instruction" in home && home.method === wait.method) return true;
    const threads = new Set(this.facts.callers.threadsOf(levels.at(-1)!.method));
    return threads.size <= 1 && !threads.has(undefined);
  }
}

function areAlike(a: Clause, b: Clause): boolean {
  if (a.state !== b.state) return false;
  if (a.relation === undefined || b.relation === undefined) return true;
  if (a.relation === b.relation && a.bound === b.bound) return true;
  return isLow(a) !== undefined && isLow(a) === isLow(b);
}

/** Whether the clause says "empty" or says "not empty", in any spelling. Undefined if it says something else. */
function isLow({ relation, bound }: Clause): boolean | undefined {
  const said = `${relation} ${typeof bound === "number" ? bound : "limit"}`;
  if (["eq 0", "le 0", "lt 1"].includes(said)) return true;
  return ["ne 0", "gt 0", "ge 1", "eq limit", "ge limit", "gt limit"].includes(said) ? false : undefined;
}
