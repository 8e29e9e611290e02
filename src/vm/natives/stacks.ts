import type { JMethod } from "../classes/runtime-class.js";
import { backtraceOf, fillInBacktrace, fillInElement } from "../engine/backtrace.js";
import { nonNull } from "../engine/interruptions.js";
import { stackOf } from "../engine/stack.js";
import type { JObject, RefArray } from "../heap/values.js";
import type { NativeLibrary } from "./native.js";

/** What looks at the Java stack. */
export const STACKS: NativeLibrary = {
  "java/lang/Throwable": (vm) => ({
    "fillInStackTrace(I)Ljava/lang/Throwable;": (self: JObject) => vm.control.later(() => fillInBacktrace(vm, self)),
  }),
  "java/lang/StackTraceElement": (vm) => ({
    initStackTraceElements({ elements }: RefArray, source: JObject) {
      backtraceOf(vm, source).forEach((entry, index) => fillInElement(vm, nonNull(elements[index]), entry));
    },
  }),
  "jdk/internal/reflect/Reflection": ({ control, cpu, mirrors }) => ({
    getCallerClass: () =>
      control.later(() => {
        // This native and the method that asks are the first two.
        let skipped = 0;
        for (const { method } of stackOf(cpu.thread))
          if (++skipped > 2 && !isReflective(method)) return mirrors.of(method.owner);
        return null;
      }),
  }),
};

/** Whether the method only carries a call that reflection or a method handle makes. */
export function isReflective(method: JMethod): boolean {
  const { owner, name } = method;
  if (owner.name === "java/lang/reflect/Method") return name === "invoke";
  return (
    owner.ancestors.some((type) => type.name === "jdk/internal/reflect/MethodAccessorImpl") ||
    method.hasAnnotation("java/lang/invoke/LambdaForm$Compiled")
  );
}
