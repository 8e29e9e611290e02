import type { JClass } from "../classes/runtime-class.js";
import type { Frame } from "../engine/frames.js";
import type { Step } from "../engine/step.js";
import type { Operation } from "../events.js";
import { scramble } from "../heap/heap.js";
import type { JObject, Ref, Stamped } from "../heap/values.js";

/** Why a thread is not running. A deadline is a time on the `Clock`. */
export type Blocker =
  | { readonly kind: "monitor"; readonly target: JObject }
  | { readonly kind: "wait"; readonly target: JObject; readonly deadline: bigint | undefined }
  | { readonly kind: "park" | "sleep"; readonly deadline: bigint | undefined }
  | { readonly kind: "class"; readonly type: JClass }
  /** The JDK's reference handler, until a collection gives it work. */
  | { readonly kind: "references" };

/** A green thread. The current one has been touched in the journal, so its fields can be written freely. */
export class JThread implements Stamped {
  epoch = 0;
  /** Its stack, as far as that is on the heap. */
  top: Frame | undefined = undefined;
  blocker: Blocker | undefined = undefined;
  /** The operation before which it was stopped. */
  pending: Operation | undefined = undefined;
  hasPermit = false;
  wasNotified = false;
  isAlive = true;
  /** For identity hashes. */
  seed: number;
  scopedValues: Ref = null;
  /** The last call that watched code made, unless it was of a native that has returned, and the last that code outside the JDK did. */
  lastCall: Step | undefined = undefined;
  lastOwnCall: Step | undefined = undefined;

  constructor(
    /** They are numbered in the order of their starts. */
    readonly id: number,
    /** Its `Thread`. */
    readonly object: JObject,
    readonly isDaemon: boolean,
    /** The JDK started it while it booted. */
    readonly isSystem: boolean,
    seed: number,
  ) {
    this.seed = scramble(seed);
  }
}

export function deadlineOf({ blocker }: JThread): bigint | undefined {
  return blocker !== undefined && "deadline" in blocker ? blocker.deadline : undefined;
}
