import type { Analysis } from "../../analysis/analysis.js";
import type { Path } from "../../analysis/path.js";
import type { Instruction } from "../../ir/instruction.js";
import { canReach } from "../../ir/reachability.js";
import type { Method } from "../../program/declarations.js";
import { boundedMemo, memo } from "../../program/memo.js";
import { type LockEvent, type LockEvents, type LockUse, releases, type Side, takes } from "./lock-events.js";
import type { Exit, LockPaths } from "./lock-paths.js";
import type { LockWalks } from "./lock-walks.js";
import { isRethrow } from "./throwing.js";
import { Wrappers } from "./wrappers.js";

interface OnLock {
  readonly method: Method;
  readonly path: Path;
  /** The `lock` that is left standing, or the `unlock` that has no hold. */
  readonly event: LockEvent;
}

/** A way out of a method that keeps a lock. */
export interface Leak extends OnLock {
  readonly kind: "never-released" | "returns" | "throws";
  readonly exits: readonly Instruction[];
  /** An `unlock` of another lock, or of the other side of this one, which was probably meant for this one. */
  readonly wrongRelease: LockEvent | undefined;
}

/** A release of a lock that the thread need not hold. */
export interface StrayRelease extends OnLock {
  readonly kind: "never-taken" | "try-failed" | "thrown-before" | "released-twice" | "not-taken";
  /** The `tryLock` that failed, what threw, the first release, or the `lock` that was passed by. */
  readonly cause: Instruction | undefined;
}

export type Imbalance = Leak | StrayRelease;

const SIDES: readonly Side[] = ["exclusive", "read"];
const MAX_WRAPPER_DEPTH = 6;
const CATCHES_STRAY_RELEASE = /^java\/lang\/(?:Throwable|(?:Runtime|IllegalMonitorState)?Exception)$/;

/** Finds the methods whose `lock` and `unlock` calls do not match, and that are not meant as one half of a pair. */
export class Imbalances {
  private readonly wrappers: Wrappers;

  constructor(
    private readonly analysis: Analysis,
    private readonly events: LockEvents,
    private readonly walks: LockWalks,
    private readonly isStrict: boolean,
  ) {
    this.wrappers = new Wrappers(analysis, events);
  }

  all(): Imbalance[] {
    return this.events.users().flatMap(this.in);
  }

  private readonly in = boundedMemo<Method, readonly Imbalance[]>(MAX_WRAPPER_DEPTH, [], (method) => {
    const { models, hierarchy } = this.analysis.program;
    const isOfLockClass =
      models.lockOperations.get({ owner: method.owner.name, name: method.name }) ??
      (!method.isStatic && hierarchy.isSubtype(method.owner.name, "java/util/concurrent/locks/Condition"));
    if (isOfLockClass || method.isBridge) return [];
    const found = this.events.in(method).flatMap((use) => {
      // A callee that is at fault has its own finding, and is taken here to be mended.
      const events = use.events.filter((event) => !(event.isWrapped && this.isAtFault(event)));
      if (events.some(({ does }) => does === "obscure") || !events.some((each) => takes(each) || releases(each)))
        return [];
      const likely = this.judge({ ...use, events }, false);
      return likely.length === 0 && this.isStrict ? this.judge({ ...use, events }, true) : likely;
    });
    return withMixUpsJoined(found);
  });

  private isAtFault({ call }: LockEvent): boolean {
    return this.analysis.program
      .targets(call)
      .some((target) => target.owner.isInput && this.in(target).some(({ kind }) => kind !== "throws"));
  }

  private judge(use: LockUse, isStrict: boolean): Imbalance[] {
    const paths = this.walks.of(use, isStrict);
    // A loop takes or releases a number of locks, or of holds, that only its data tell.
    if (paths.isUnbounded && (!use.isExact || releasesInOwnLoop(use))) return [];
    const strays = SIDES.flatMap((side) => this.strayRelease(use, paths, side) ?? []);
    const leaks = SIDES.flatMap((side) => this.leak(use, paths, side, strays) ?? []);
    return leaks.length > 0 ? leaks.slice(0, 1) : strays.slice(0, 1);
  }

  private leak(use: LockUse, paths: LockPaths, side: Side, strays: readonly StrayRelease[]): Leak | undefined {
    const holding = [...paths.exits, ...this.endlessRounds(use, paths)].filter(({ way }) => way[side] > 0);
    if (holding.length === 0) return undefined;
    const returns = holding.filter(({ at }) => at.op === "return");
    const isReleased = use.events.some((event) => releases(event) && isOn(event, side));
    const leak = (kind: Leak["kind"], exits: readonly Exit[]): Leak => {
      const event = exits[0].way.taken[side][0];
      const wrongRelease = isReleased ? undefined : strays.find((stray) => stray.event.side !== side)?.event;
      return {
        kind,
        method: use.method,
        path: event.path,
        event,
        exits: [...new Set(exits.map(({ at }) => at))],
        wrongRelease,
      };
    };
    // An object whose constructor throws is lost, and its own lock with it.
    const isLost =
      use.method.isConstructor &&
      use.path.root.kind === "this" &&
      (!use.path.field || this.analysis.values.isOwned(use.path.field));
    if (returns.length === 0 && isReleased) {
      const failures = holding.filter(({ at }) => this.isStrict || this.failsPlainly(use.method, at));
      return isLost || failures.length === 0 ? undefined : leak("throws", failures);
    }
    if (!this.wrappers.mayKeep(use, side, paths)) {
      return isReleased ? leak("returns", returns) : leak("never-released", returns.length > 0 ? returns : holding);
    }
    // The callers of a wrapper start their `try` after it, so it must not refuse them with the lock held.
    const refusals = holding.filter(({ at }) => at.op === "throw");
    return refusals.length > 0 && !this.wrappers.isCalledInTry(use.method) ? leak("throws", refusals) : undefined;
  }

  /** In a large class, a bad index or a `throw` deep inside another class has as a rule been excluded by the code before. */
  private failsPlainly({ owner }: Method, thrower: Instruction): boolean {
    const { monitoring, program } = this.analysis;
    const targets = thrower.op === "invoke" ? program.targets(thrower) : [];
    if (monitoring.isCompact(owner)) return true;
    if (targets.length === 0) return thrower.op === "invoke" || thrower.op === "throw";
    return targets.some((target) => {
      const body = program.body(target);
      const isOwn = program.hierarchy
        .enclosingClasses(owner)
        .some(({ name }) => program.hierarchy.isSubtype(name, target.owner.name));
      return (
        isOwn || body === undefined || body.instructions.some((each) => each.op === "throw" && !isRethrow(body, each))
      );
    });
  }

  /** A loop with no way out keeps the lock too, if it comes round to take it again and nothing releases it. */
  private endlessRounds({ events }: LockUse, paths: LockPaths): Exit[] {
    if (paths.exits.length > 0 || events.some(releases)) return [];
    return events.filter(takes).flatMap(({ call }) => paths.before(call).map((way) => ({ way, at: call })));
  }

  private strayRelease(use: LockUse, paths: LockPaths, side: Side): StrayRelease | undefined {
    const { method } = use;
    const taking = use.events.filter((event) => (takes(event) || event.does === "convert") && isOn(event, side));
    const takenAfresh = memo<void, readonly LockEvent[]>(() =>
      taking.filter(({ call }) => paths.before(call).some((way) => way[side] === 0)),
    );
    for (const event of use.events) {
      if (event.does !== "release" || !isOn(event, side)) continue;
      const ways = paths.before(event.call);
      const way = ways.find((each) =>
        event.side === "any" ? each.read === 0 && each.exclusive === 0 : each[side] === 0,
      );
      if (way === undefined || isAllowedToFail(event, taking)) continue;
      const stray = (kind: StrayRelease["kind"], cause?: Instruction): StrayRelease => ({
        kind,
        method,
        path: event.path,
        event,
        cause,
      });
      if (taking.length === 0) {
        const takesOtherSide =
          use.events.some(takes) && !use.events.some((each) => releases(each) && each.side !== side);
        if (event.side === "any" && use.events.some(takes)) continue;
        return this.wrappers.mayRelease(use, event, takesOtherSide) ? undefined : stray("never-taken");
      }
      // A method that lets go of its caller's lock, and takes it back, starts with a release.
      if (takenAfresh().length === 0 || (!use.isExact && use.events.some((each) => each.path !== event.path)))
        return undefined;
      if (this.wrappers.isHeldByCallers(use, event)) return undefined;
      const { last, thrower } = way;
      if (last?.does === "try") return stray("try-failed", last.call);
      // In a loop, the last release is that of the round before.
      const skipsTaking =
        thrower !== undefined && taking.some(({ call }) => call === thrower || canReach(thrower, call));
      if (last !== undefined && releases(last) && isOn(last, side) && !skipsTaking)
        return stray("released-twice", last.call);
      return skipsTaking ? stray("thrown-before", thrower) : stray("not-taken", takenAfresh()[0].call);
    }
    return undefined;
  }
}

function releasesInOwnLoop({ events }: LockUse): boolean {
  const taking = events.filter(takes);
  return events
    .filter(releases)
    .some(
      ({ call }) =>
        canReach(call, call) && !taking.some((take) => canReach(take.call, call) && canReach(call, take.call)),
    );
}

/** The release has a `catch` of its own for the exception that it would throw. */
function isAllowedToFail({ call }: LockEvent, taking: readonly LockEvent[]): boolean {
  const handler = call.block.handlers.at(0);
  if (handler?.type === undefined || !CATCHES_STRAY_RELEASE.test(handler.type)) return false;
  return (
    taking.length > 0 && !taking.some((each) => each.call.block.handlers.some(({ block }) => block === handler.block))
  );
}

function isOn(event: LockEvent, side: Side): boolean {
  return event.side === side || event.side === "any";
}

/** To take one lock and release another is one slip. */
function withMixUpsJoined(found: readonly Imbalance[]): readonly Imbalance[] {
  const leak = found.find((each): each is Leak => each.kind === "never-released");
  const stray = found.find(({ kind }) => kind === "never-taken");
  if (leak === undefined || stray === undefined) return found;
  return found.flatMap((each) => (each === stray ? [] : each === leak ? { ...leak, wrongRelease: stray.event } : each));
}
