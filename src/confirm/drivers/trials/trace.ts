import type { JField, JMethod } from "../../../vm/classes/runtime-class.js";
import type { Step } from "../../../vm/engine/step.js";
import type { JObject, JValue } from "../../../vm/heap/values.js";
import type { Comparison } from "./comparisons.js";

export interface Read {
  readonly field: JField;
  readonly target: JObject;
  readonly value: JValue;
}

/** What a call did, as far as it tells how to get nearer to a goal. */
export class Trace {
  /** The least of `Goal.distanceOf`. */
  distance = Infinity;
  /** Whether a thread that the call started is what reached the goal. */
  isReachedLater = false;
  /** The last read of each field, in their order. */
  readonly reads = new Map<JField, Read>();
  /** By object, the fields that were written. */
  readonly writes = new Map<JObject, Set<JField>>();
  /** The objects whose fields were accessed. */
  readonly touched = new Set<JObject>();
  /** Those among them whose field is the finding's subject. */
  readonly owners = new Set<JObject>();
  /** The receivers at the goal, with null for a static method. */
  readonly receivers = new Set<JObject | null>();
  /** The instructions that accessed a field, and those on the way to the goal. */
  readonly covered = new Set<Step>();
  readonly locks = new Set<JObject>();
  /** By lock, those that were taken while it was held. */
  readonly nestings = new Map<JObject, Set<JObject>>();
  /** The calls that a stub has answered with zero or null. */
  readonly unanswered: (readonly [stub: JObject, method: JMethod])[] = [];
  /** Tests of strings that gave false. */
  readonly comparisons: Comparison[] = [];
  /** How many gave true. */
  matches = 0;
  /** The last reads before it turned away from the goal, the latest first, and the numbers that it compared there. */
  deciding: readonly Read[] = [];
  compared: readonly JValue[] = [];

  /** It grows with how far a call gets. */
  get progress(): number {
    return this.covered.size + this.unanswered.length / 2 + this.matches;
  }
}
