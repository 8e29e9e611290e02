import type { Operation } from "../../vm/events.js";
import type { Key } from "../execution/dependence.js";

/** A way to go through the schedules of an `Execution`. Several can take turns on one. */
export interface Strategy {
  /** Runs the next schedule to its end, and leaves the VM there. False if there is none. */
  runNext(): boolean;
  /** See `Coverage`. */
  readonly bound: number | undefined;
  readonly isComplete: boolean;
}

/** The operations that a static finding names. */
export type Aim = (operation: Operation) => boolean;

/** A run has no scheduling points beyond this many transitions, and is given up at twice that. */
export const MAX_DEPTH = 20_000;

/** These are scheduling points whether or not they have been seen to race. */
const ALWAYS = new Set<Key>(["end", "halt", "initialise", "inspect"]);

/**
 * The operations that have been seen to race. Only they need scheduling points: as long as no other operation races,
 * the order of those makes no difference. So data that is thread-local, immutable or really guarded costs none.
 */
export class Contended {
  /** The order in which they were found, so that a search can keep to those that it started with. */
  private readonly numbers = new Map<Key, number>();

  get size(): number {
    return this.numbers.size;
  }

  add(key: Key): void {
    if (!this.numbers.has(key) && !ALWAYS.has(key)) this.numbers.set(key, this.numbers.size);
  }

  /** Among the first `size`. */
  has(key: Key, size = Infinity): boolean {
    const number = this.numbers.get(key);
    return number === undefined ? typeof key === "string" && ALWAYS.has(key) : number < size;
  }
}
