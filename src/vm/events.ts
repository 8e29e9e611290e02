import type { JClass, JField, JMethod } from "./classes/runtime-class.js";
import type { Step } from "./engine/step.js";
import type { JObject, JValue } from "./heap/values.js";
import type { JThread } from "./threads/thread.js";

/** A read or write of a field or of array elements, by an instruction or by a native such as `Unsafe`'s. */
export interface Access {
  /** An update reads and may write in one atomic step, as compare-and-set does. */
  readonly kind: "read" | "write" | "update";
  /** The object, the array, or the `statics` of a class. */
  readonly target: JObject;
  /** The field's slot, or the index of the first element. */
  readonly slot: number;
  /** More than 1 where elements are copied in bulk. */
  readonly count: number;
  /** Absent for elements. */
  readonly field: JField | undefined;
  readonly isVolatile: boolean;
  /** The instruction, or the call of the native. Absent if the VM itself acts, or code that is not watched calls a native. */
  readonly site: Step | undefined;
  /**
   * What is written, or what was read; undefined in bulk, and for an update that failed. A listener may change what an
   * instruction's read gives. A scheduler, which is asked before the access, sees no value that is read.
   */
  value: JValue;
}

/** Everything else by which threads affect each other. The thread that acts is the current one. */
export type Synchronisation =
  /** Only a thread's outermost entry into a monitor, and its exit from that, are events. So are those inside `wait`. */
  | { readonly kind: "acquire" | "release"; readonly target: JObject; readonly site: Step | undefined }
  | { readonly kind: "notify" | "notify-all"; readonly target: JObject }
  /** A deadline is a time on the `Clock`. */
  | { readonly kind: "wait"; readonly target: JObject; readonly deadline: bigint | undefined }
  | { readonly kind: "park"; readonly deadline: bigint | undefined }
  | { readonly kind: "start" | "interrupt" | "unpark" | "inspect"; readonly thread: JThread }
  /** `unparked` follows `park` when that returns. `halt` ends the program. */
  | { readonly kind: "unparked" | "sleep" | "yield" | "end" | "halt" }
  | { readonly kind: "uncaught"; readonly exception: JObject }
  | { readonly kind: "initialise" | "initialised"; readonly type: JClass };

export type Operation = Access | Synchronisation;

/** Observes a run. It must not run Java code. State of its own that should roll back goes through the `Journal`. */
export interface Listener {
  /** Whether `access` is wanted for the instructions of a method. By default it is for all. */
  watchesAccessesIn?(method: JMethod): boolean;
  /** Likewise for `enter` and `leave`. */
  watchesCallsOf?(method: JMethod): boolean;
  /** Comes just before a write takes effect, and just after a read. */
  access?(access: Access, thread: JThread): void;
  synchronise?(event: Synchronisation, thread: JThread): void;
  enter?(method: JMethod, args: readonly JValue[], thread: JThread): void;
  /** `result` is undefined if the method throws, and means nothing if it is void. */
  leave?(method: JMethod, result: JValue, thread: JThread): void;
  /** Whether `execute` is wanted for a method, which then stays interpreted. By default it is for none. */
  watchesInstructionsOf?(method: JMethod): boolean;
  /**
   * Comes once before each step of the method's blocks, however often that is tried. The step may not be linked yet.
   * One listener may keep what it knows of the frame in `registers`, from `code.blank.length` on, where it rolls back.
   */
  execute?(step: Step, registers: JValue[], thread: JThread): void;
}

/** Decides who runs. `Dispatcher.run` asks it whenever a thread stops; a search can call `Dispatcher.step` itself. */
export interface Scheduler {
  /** The thread to run for a slice, or undefined if none can. One that waits or sleeps is woken by being chosen. */
  next(): JThread | undefined;
  /** The number of steps in a slice. */
  readonly slice: number;
  /** The steps that giving a thread a slice counts as. */
  readonly stepsPerSwitch?: number;
  /** Whether the thread gets another slice at once. It must change nothing. */
  continues(thread: JThread): boolean;
  /**
   * Whether the current thread stops before the operation, which is then its `pending` one. It is asked about accesses
   * only where a listener watches them.
   */
  preempts?(operation: Operation, thread: JThread): boolean;
  /** Whom `notify` wakes, of at least two. By default it is the one that has waited longest. */
  chooseWaiter?(waiters: readonly JThread[]): JThread;
}
