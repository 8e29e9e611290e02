import type { JField } from "../vm/classes/runtime-class.js";
import type { Listener } from "../vm/events.js";
import type { Vm } from "../vm/vm.js";
import type { Observation } from "./results.js";

export interface DetectorContext {
  readonly vm: Vm;
  report(observation: Observation): void;
  /** Whether an observation with this rule and subject would be new. It lets a detector skip writing one. */
  isNew(rule: string, subject: string): boolean;
  /** Lets the search pick one of `count` alternatives. 0 is the usual one, and any other counts as a preemption. */
  choose(count: number): number;
  /** Whether the static analysis has proved the field safe, so that the listener gets none of its accesses. */
  isProved(field: JField): boolean;
}

/**
 * Makes a listener for one search. It gets the events from the program's first start of a thread on, without those of
 * the JDK's plumbing (see scope.ts) and of the JDK's class initialisers. All that came before is ordered before them.
 * Its `watchesAccessesIn` is not asked. What it knows of a run must roll back with the VM.
 */
export type Detector = (context: DetectorContext) => DetectorListener;

export interface DetectorListener extends Listener {
  /** Gets the VM's events, unfiltered, up to the first start of a thread. So it can know which locks are then held. */
  readonly prelude?: Listener;
}
