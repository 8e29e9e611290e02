import type { Vm } from "../../vm/vm.js";
import type { Driver } from "../driver.js";
import type { Claim } from "./claim.js";
import { excursion } from "./excursion.js";
import { type Labels, labelsOf } from "./labels.js";
import { leavesWaiting, type Mask, type Outcome, outcomeOf, positionOf, RETURNS, WAITS, wordsOf } from "./outcome.js";
import { ordersOnOneThread, type Serial, serialOrders } from "./serial.js";
import { Stage, Unplayable, WORLDS } from "./stage.js";
import { IDENTITY } from "./values.js";
import { warm } from "./warming.js";

/** How a run of a driver has ended, as far as the verdict depends on it. */
export interface Verdict {
  readonly outcome: Outcome;
  /** Threads wait for each other in a cycle, at the site. */
  readonly isDeadlock: boolean;
  readonly hasWokenSpuriously: boolean;
}

/** What the drivers for one finding have taken so far. */
export class Meter {
  steps = 0;
  /** Of those; see `Stage`. */
  preparation = 0;
  /** The classes that the last driver needed. */
  initialised: readonly string[] = [];

  charge({ effort, preparation }: Stage): void {
    this.steps += effort;
    this.preparation += preparation;
  }
}

/** Knows what the serial orders of a driver's calls give, and so what a concurrent run may. */
export class Oracle {
  /** Sorted. */
  readonly words: readonly string[];

  private constructor(
    readonly labels: Labels,
    readonly serial: Serial,
    /** The classes that are initialised before the threads begin. */
    readonly initialised: readonly string[],
    readonly mask: Mask = new Map(),
    /** How calls end depends on chance, on the clock, or on threads of the library's. */
    private readonly isErratic = serial.usesOtherThreads,
    /** What the other worlds give, once they have been run. */
    private readonly elsewhere: readonly Outcome[] = [],
  ) {
    this.words = [...new Set(serial.outcomes.map((outcome) => this.wordsOf(outcome)))].sort();
  }

  /** It leaves the stage warm. @throws Unplayable */
  static of(stage: Stage, known: readonly string[]): Oracle {
    const labels = labelsOf(stage.script);
    const initialised = warm(stage, labels, known);
    return new Oracle(labels, ordersOf(stage, labels), initialised);
  }

  /** An oracle that has seen all worlds. The VM must be idle, and is left so. @throws Unplayable */
  static steady(vm: Vm, driver: Driver, claim: Claim, meter: Meter, limit: number, worlds = WORLDS): Oracle {
    const first = inWorld(vm, driver, claim, 0, meter, limit, (stage) => Oracle.of(stage, meter.initialised));
    return first.steadied(vm, driver, claim, meter, limit, worlds);
  }

  /** Runs the serial orders in the other worlds, and ignores from then on what varies. As for `steady`. */
  steadied(vm: Vm, driver: Driver, claim: Claim, meter: Meter, limit: number, worlds = WORLDS): Oracle {
    const { initialised, labels, serial } = this;
    const varying = new Set<string>();
    const elsewhere: Outcome[] = [];
    let { isErratic } = this;
    for (let world = 1; world < worlds && !isErratic; world++) {
      const { outcomes, usesOtherThreads } = inWorld(vm, driver, claim, world, meter, limit, (stage) => {
        stage.warmUp(initialised);
        return ordersOf(stage, labels);
      });
      elsewhere.push(...outcomes);
      // Where calls wait, time can change the number of orders. Then it may change nothing else.
      const isAligned = outcomes.length === serial.outcomes.length;
      isErratic ||=
        usesOtherThreads ||
        !outcomes.every((outcome, order) =>
          isAligned ? compare(outcome, serial.outcomes[order], varying) : this.words.includes(this.wordsOf(outcome)),
        );
    }
    const mask = maskOf([...varying], [...serial.outcomes, ...elsewhere]);
    return new Oracle(labels, serial, initialised, mask, isErratic, elsewhere);
  }

  wordsOf(outcome: Outcome): string {
    return wordsOf(outcome, this.labels, this.mask);
  }

  /** Undefined if the run that has just ended cannot be held against the serial orders. */
  verdictOn(stage: Stage): Verdict | undefined {
    const { ending, spuriousWakes } = stage.progress;
    const kind = ending?.kind === "failure" ? ending.failure.kind : ending?.kind;
    const isDeadlock = stage.watch.isDeadlockedAtSite;
    if (kind !== "done" && kind !== "deadlock" && kind !== "livelock") return undefined;
    if (!isDeadlock && (this.isErratic || stage.hasUsedOtherThreads || stage.watch.impatience.hasGivenUp))
      return undefined;
    try {
      return { outcome: outcomeOf(stage, this.labels), isDeadlock, hasWokenSpuriously: spuriousWakes > 0 };
    } catch (error) {
      if (error instanceof Unplayable) return undefined;
      throw error;
    }
  }

  /** Whether no serial order accounts for it. */
  rejects({ outcome, isDeadlock, hasWokenSpuriously }: Verdict): boolean {
    const known = [...this.serial.outcomes, ...this.elsewhere];
    const words = this.wordsOf(outcome);
    if (known.some((other) => this.wordsOf(other) === words)) return false;
    if (isDeadlock) return true;
    if (this.isErratic || (leavesWaiting(outcome) && known.some(leavesWaiting))) return false;
    if (!hasWokenSpuriously) return true;
    // Waking up is no failure, so the call that woke must end as it does in no serial order.
    const isNew = (ending: string, list: number, index: number): boolean =>
      ending !== RETURNS &&
      ending !== WAITS &&
      !(this.mask.has(positionOf(list, index)) && ending.startsWith(RETURNS)) &&
      known.some((other) => other[list].length > index) &&
      known.every((other) => other[list].at(index) !== ending);
    return outcome.slice(0, -1).some((endings, list) => endings.some((ending, index) => isNew(ending, list, index)));
  }
}

/** Runs `use` on a stage of its own, which may take `limit` steps. */
function inWorld<Result>(
  vm: Vm,
  driver: Driver,
  claim: Claim,
  world: number,
  meter: Meter,
  limit: number,
  use: (stage: Stage) => Result,
): Result {
  return excursion(vm, () => {
    const stage = Stage.open(vm, driver, claim, { world });
    stage.effortLimit = stage.effort + limit;
    try {
      return use(stage);
    } finally {
      meter.charge(stage);
    }
  });
}

/** A lock that is never released holds up other threads only, so its serial orders are those of one thread. */
function ordersOf(stage: Stage, labels: Labels): Serial {
  const serial = serialOrders(stage, labels);
  const alone = stage.watch.flags.hazard === "unreleased-lock" ? ordersOnOneThread(stage, labels) : undefined;
  return alone === undefined ? serial : { ...serial, outcomes: alone, waits: false };
}

/** Adds to `varying` the calls that return different values. False if the outcomes differ in any other way. */
function compare(first: Outcome, second: Outcome, varying: Set<string>): boolean {
  return first.every(
    (endings, list) =>
      endings.length === second[list].length &&
      endings.every((ending, index) => {
        const other = second[list][index];
        if (ending !== other) varying.add(positionOf(list, index));
        return ending === other || (ending.startsWith(RETURNS) && other.startsWith(RETURNS));
      }),
  );
}

function maskOf(varying: readonly string[], outcomes: readonly Outcome[]): Mask {
  const tables = outcomes.map(
    (outcome) =>
      new Map(outcome.flatMap((endings, list) => endings.map((ending, index) => [positionOf(list, index), ending]))),
  );
  const isAlike = (one: string, other: string): boolean =>
    tables.every((table) => table.get(one) === table.get(other) && !table.get(one)?.includes(IDENTITY));
  // One group only: whether two groups give the same is a matter of chance.
  const tied = varying.map((one) => varying.filter((other) => isAlike(one, other))).find(({ length }) => length > 1);
  return new Map(varying.map((position) => [position, tied?.includes(position) ? "tied" : "ignored"]));
}
