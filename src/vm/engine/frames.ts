import type { JMethod } from "../classes/runtime-class.js";
import type { JObject, JValue } from "../heap/values.js";
import type { Step } from "./step.js";

/** A frame on the heap. Once it is linked it never changes, so a milestone shares it. */
export type Frame = CodeFrame | NativeFrame;

export class CodeFrame {
  caller: Frame | undefined = undefined;
  depth = 0;

  constructor(
    readonly step: Step,
    /** By SSA value. They are copied before they are used in another epoch. */
    readonly registers: JValue[],
    /** The step is a call that awaits its result. Otherwise the step is yet to be done. */
    readonly isCalling: boolean,
    readonly epoch: number,
  ) {}
}

/** What the VM does next. A rollback may run it again, so it must close over nothing that changes unjournaled. */
export type Continuation = (result: JValue) => JValue;
export type Catcher = (thrown: JObject) => JValue;

const NO_VALUES: readonly JValue[] = [];

export class NativeFrame {
  caller: Frame | undefined = undefined;
  depth = 0;

  constructor(
    /** Absent to pass the result on. */
    readonly then: Continuation | undefined,
    /** Absent to pass the exception on. */
    readonly otherwise?: Catcher,
    /** The values that it keeps alive. */
    readonly holds = NO_VALUES,
    /** The native method that it stands for in a stack trace. */
    readonly method?: JMethod,
  ) {}
}

/** Only live values count: the interpreter and compiled code keep different dead ones. */
export function rootsOf(frame: Frame): readonly JValue[] {
  if (frame instanceof NativeFrame) return frame.holds;
  return frame.step.code.liveAt(frame.step, frame.isCalling).map((value) => frame.registers[value]);
}
