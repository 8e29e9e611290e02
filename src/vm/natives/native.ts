import type { JValue } from "../heap/values.js";
import type { Vm } from "../vm.js";

/** What a native returns when `Probe.preempts` has stopped it: it is called again when its thread next runs. */
export const RETRY = Symbol("retry");

/**
 * Takes the receiver, if there is one, and then the arguments. It may throw an `Interruption`, or return what a method
 * of `Control` does. Whatever it changes must go through the `Journal`.
 */
export type Native = (...args: never[]) => NativeResult;
export type NativeResult = JValue | boolean | void | typeof RETRY;

/** By name, or by name and descriptor where that matters. An entry replaces a method that has bytecode, too. */
export type ClassNatives = Readonly<Record<string, Native>>;

/** By class. A class's natives are made when one of its methods is first called. */
export type NativeLibrary = Readonly<Record<string, (vm: Vm) => ClassNatives>>;

/** For what has no counterpart in this VM, such as a fence or a hint. */
export const nothingToDo: Native = () => undefined;
