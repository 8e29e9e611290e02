import type { JMethod } from "../classes/runtime-class.js";
import type { JThread } from "../threads/thread.js";
import { CodeFrame } from "./frames.js";
import type { Step } from "./step.js";

/** A frame as a program would see it. `step` is absent in a native method. */
export interface StackEntry {
  readonly method: JMethod;
  readonly step: Step | undefined;
}

/** Innermost first. For the running thread it is complete only inside `Control.later`. */
export function* stackOf(thread: JThread): Generator<StackEntry> {
  for (let frame = thread.top; frame !== undefined; frame = frame.caller) {
    if (frame instanceof CodeFrame) yield { method: frame.step.code.method, step: frame.step };
    else if (frame.method !== undefined) yield { method: frame.method, step: undefined };
  }
}

/** Whether stack traces leave the method out. */
export function isHidden(method: JMethod): boolean {
  const { owner } = method;
  if (method.synthetic !== undefined || owner.hidden !== undefined) return true;
  return owner.origin.kind === "platform" && method.hasAnnotation("jdk/internal/vm/annotation/Hidden");
}

/** The stack as `Throwable` prints it, one text for each frame. */
export function describeStack(thread: JThread, limit = 64): string[] {
  const lines: string[] = [];
  for (const entry of stackOf(thread)) {
    if (isHidden(entry.method)) continue;
    if (lines.push(lines.length < limit ? describeEntry(entry) : "…") > limit) break;
  }
  return lines;
}

export function describeEntry({ method: { owner, name }, step }: StackEntry): string {
  const file = owner.file?.sourceFile ?? "Unknown Source";
  return `${owner.javaName}.${name}(${step === undefined ? "Native Method" : step.line > 0 ? `${file}:${step.line}` : file})`;
}
