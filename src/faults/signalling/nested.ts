import type { Call } from "../../analysis/entrances.js";
import type { Lock } from "../../analysis/lock.js";
import type { Path } from "../../analysis/path.js";
import { dominatorsOf } from "../../ir/dominators.js";
import type { Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import { memo, memoWith } from "../../program/memo.js";
import type { Method } from "../../program/declarations.js";
import type { Site } from "../../program/program.js";
import { ends } from "./changes.js";
import { type CallOn, HandOffs } from "./hand-offs.js";
import type { Clause } from "./predicates.js";
import type { Signal } from "./signals.js";
import type { State } from "./states.js";
import type { WaitFacts } from "./wait-facts.js";

/** A chain of calls to a wait or a notification. */
export interface Route {
  /** From the outermost. The last is the wait or notification itself. */
  readonly sites: readonly Site[];
  /** The object that is waited on, in the terms of the first site. */
  readonly path: Path | undefined;
  /** Held at the first site, in its terms. */
  readonly locks: readonly Lock[];
  readonly inner: Route | undefined;
}

/** A thread waits and keeps a lock, which the thread that would wake it must take first. */
export interface Lockout {
  readonly wait: CallOn;
  readonly isTimed: boolean;
  /** Its first site holds `lock`. */
  readonly waiting: Route;
  readonly lock: Lock;
  /** Its first site needs the lock. */
  readonly waking: Route;
}

/** A call that can end a wait, and the state by which it does if that is known. */
interface Waker {
  readonly site: Site;
  readonly path: Path;
  readonly states: readonly State[];
}

const MAX_DEPTH = 4;
const MAX_ROUTES = 48;

export class NestedWaits {
  constructor(private readonly facts: WaitFacts) {}

  /** Unless `isStrict`, it leaves out a timed wait outside a loop, which is a pause and ends by itself. */
  all(isStrict: boolean): Lockout[] {
    const isPause = (wait: Signal): boolean =>
      wait.isTimed && this.facts.waiters.of(wait).every(({ levels: [{ sequel }] }) => sequel.header === undefined);
    const waits = this.facts.signals.all().filter((signal) => signal.kind === "wait" && (isStrict || !isPause(signal)));
    const inHandOffs = new HandOffs(this.facts.analysis).all().flatMap(({ wait, wakers }) => {
      const unconditional = wakers.map((site) => ({ site, path: site.path, states: [] }));
      return this.lockouts(
        wait,
        () => true,
        () => unconditional,
      );
    });
    return [...waits.flatMap((wait) => this.inWait(wait)), ...inHandOffs];
  }

  private inWait(wait: Signal): Lockout[] {
    const { method, lock, referent } = wait;
    if (lock === undefined || this.facts.signals.notifying(referent).length === 0) return [];
    const released = this.facts.referents.of(method, lock.path);
    const { aliases, identity, program } = this.facts.analysis;
    const isKept = (held: Lock, holder: Site): boolean => {
      if ((held.mode === "monitor") === wait.isCondition) return true;
      if (holder.method === method && identity.match(method, lock, held) === "same") return false;
      // A lock's wrapper waits on the lock inside it.
      const isWrapper =
        wait.isCondition && program.hierarchy.isSubtype(aliases.typeOf(holder.method, held.path), method.owner.name);
      return (
        !isWrapper &&
        this.facts.referents.compare(this.facts.referents.of(holder.method, held.path), released) === "distinct"
      );
    };
    return this.lockouts(
      wait,
      isKept,
      memo<void, Waker[]>(() => this.wakersOf(wait)),
    );
  }

  private wakersOf(wait: Signal): Waker[] {
    const clauses = this.facts.waiters.of(wait).flatMap((waiter) => waiter.clauses);
    const all = this.facts.signals
      .notifying(wait.referent)
      .filter(({ isCondition }) => isCondition === wait.isCondition)
      .map((site) => {
        const related = this.facts.changes
          .within(site.method)
          .filter(({ state }) => clauses.some((clause) => clause.state === state));
        const releasing = related.filter((change) =>
          clauses.some((clause) => clause.state === change.state && ends(change, clause) !== false),
        );
        return {
          site,
          path: site.path,
          states: releasing.map(({ state }) => state),
          isContrary: related.length > 0 && releasing.length === 0,
        };
      });
    return all.filter(({ site, isContrary }) => !isContrary && !this.endsOwnTurn(site, wait, clauses));
  }

  /** The method waits while another thread is in it. Under a lock that all its callers hold, there is no such thread. */
  private endsOwnTurn(notification: Signal, { method }: Signal, clauses: readonly Clause[]): boolean {
    const flow = notification.method === method ? this.facts.analysis.locksets.flowOf(method) : undefined;
    const holdAt = ({ instruction }: Site): Instruction | undefined => flow?.before(instruction)?.holds.at(-1)?.at;
    return (flow ? this.facts.changes.in(method) : []).some(
      (change) =>
        clauses.some((clause) => clause.state === change.state && ends(change, clause) === false) &&
        canReach(change.instruction, notification.instruction) &&
        holdAt(change) !== holdAt(notification),
    );
  }

  private lockouts(
    wait: CallOn & { readonly isTimed?: boolean },
    isKept: (lock: Lock, holder: Site) => boolean,
    wakers: () => readonly Waker[],
  ): Lockout[] {
    return this.routesTo(wait, wait.path).flatMap((waiting) => {
      for (const lock of waiting.locks.filter(
        (each) => this.belongsWith(each, waiting) && isKept(each, waiting.sites[0]),
      )) {
        const waking = this.blockedWaker(waiting, lock, wakers());
        if (waking) return { wait, isTimed: wait.isTimed === true, waiting, lock, waking };
      }
      return [];
    });
  }

  /** Whoever uses the object that is waited on uses this instance of the lock, and not one of their own. */
  private belongsWith({ path: lock }: Lock, { path, sites }: Route): boolean {
    if (lock.root.kind === "foreign" || lock.steps.some(({ kind }) => kind === "opaque" || kind === "element"))
      return false;
    if (lock.isGlobal || lock.root === path?.root) return true;
    const { home } = this.facts.referents.of(sites[0].method, lock);
    return (home !== undefined && "instruction" in home) || (sites.length === 1 && !path?.isGlobal);
  }

  /** A waker that needs the lock, unless another does the same job without it. */
  private blockedWaker(waiting: Route, lock: Lock, wakers: readonly Waker[]): Route | undefined {
    const judged = wakers.map((waker) => ({ waker, ...this.waysOf(waker, waiting, lock) }));
    const free = judged.filter(({ isFree }) => isFree).map(({ waker }) => waker);
    const isReplaceable = ({ states }: Waker): boolean =>
      free.some(
        (other) =>
          states.length === 0 || other.states.length === 0 || other.states.some((state) => states.includes(state)),
      );
    // Next to a waker that is free, what the waiting method itself notifies is for other threads.
    const isOwn = ({ sites }: Route): boolean => free.length > 0 && sites[0].method === waiting.sites[0].method;
    return judged.find(({ waker, blocked }) => blocked !== undefined && !isOwn(blocked) && !isReplaceable(waker))
      ?.blocked;
  }

  private waysOf({ site, path }: Waker, waiting: Route, lock: Lock): { blocked?: Route; isFree: boolean } {
    const { program, entrances } = this.facts.analysis;
    const [holder] = waiting.sites;
    const home = program.hierarchy.topLevel(holder.method.owner);
    const isAtHome = ({ method }: Site): boolean =>
      program.hierarchy.areRelated(method.owner.name, holder.method.owner.name) ||
      (program.hierarchy.topLevel(method.owner) === home && method.owner !== site.method.owner);
    const stopped = new Set<Route | undefined>();
    let blocked: Route | undefined;
    let isFree = false;
    for (const route of this.routesTo(site, path)) {
      const [first] = route.sites;
      const isOtherObject =
        route.path?.root.kind === "this" &&
        waiting.path?.root.kind === "this" &&
        first.method.owner === holder.method.owner &&
        route.path !== waiting.path;
      if (stopped.has(route.inner) || isOtherObject) stopped.add(route);
      else if (this.needs(route, lock, holder)) {
        stopped.add(route);
        if (blocked === undefined || blocked.sites[0].method === holder.method) blocked = route;
      } else {
        const { starts } = entrances.of(first.method);
        // Other clients of the inner object's class have other instances of it.
        const isForOthers =
          !route.sites.some(isAtHome) &&
          waiting.path?.field !== undefined &&
          this.facts.analysis.values.isOwned(waiting.path.steps.at(0)?.field ?? waiting.path.field);
        const isCutOff = route.sites.length > MAX_DEPTH || this.facts.callers.of(first.method) === undefined;
        if ((starts.length > 0 || isCutOff) && (!isForOthers || starts.some(({ origin }) => origin === "thread")))
          isFree = true;
      }
    }
    return { ...(blocked && { blocked }), isFree };
  }

  /** The route's first method holds the lock at the call, or must have had it on the way there. */
  private needs({ sites: [site], locks }: Route, lock: Lock, holder: Site): boolean {
    const { program, locksets, identity, aliases } = this.facts.analysis;
    const { method, instruction } = site;
    const dominators = dominatorsOf(program.body(method)!);
    const earlier = !locksets.takesLocks(method)
      ? []
      : program
          .instructions(method)
          .flatMap((each) =>
            each.op === "monitorenter" && dominators.precedes(each, instruction)
              ? identity.lock(aliases.pathOf(method, each.args[0]), "monitor")
              : [],
          );
    const kept = this.facts.referents.of(holder.method, lock.path);
    return [...locks, ...earlier].some(
      ({ mode, path }) =>
        (mode === "monitor") === (lock.mode === "monitor") &&
        (mode !== "read" || lock.mode !== "read") &&
        this.facts.referents.compare(this.facts.referents.of(method, path), kept) === "same",
    );
  }

  private routesTo(site: Site, path: Path): readonly Route[] {
    return this.routes(site.instruction, site.method)(path);
  }

  private readonly routes = memoWith((instruction: Instruction, method: Method) =>
    memo((path: Path) => this.findRoutes({ method, instruction }, path)),
  );

  private findRoutes(site: Site, path: Path): readonly Route[] {
    const { locksets } = this.facts.analysis;
    const heldAt = (at: Site | Call): Lock[] => [...(locksets.at(at)?.held ?? []), ...("locks" in at ? at.locks : [])];
    const routes: Route[] = [{ sites: [site], path, locks: heldAt(site), inner: undefined }];
    for (const inner of routes) {
      const [first] = inner.sites;
      if (inner.sites.length > MAX_DEPTH || (locksets.at(first)?.dropped.length ?? 0) > 0) continue;
      for (const call of this.facts.callers.of(first.method) ?? []) {
        if (routes.length >= MAX_ROUTES || !this.facts.callers.isLikely(call)) continue;
        if (inner.sites.some(({ method }) => method === call.method)) continue;
        routes.push({
          sites: [call, ...inner.sites],
          path: this.facts.callers.lift(inner.path, call),
          locks: heldAt(call),
          inner,
        });
      }
    }
    return routes;
  }
}
