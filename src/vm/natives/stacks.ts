import type { JClass, JMethod } from "../classes/runtime-class.js";
import { FORM } from "../dynamic/lambda-forms.js";
import { backtraceOf, fillInBacktrace, fillInElement, originOf } from "../engine/backtrace.js";
import { nonNull } from "../engine/interruptions.js";
import { explainNull } from "../engine/null-messages.js";
import { isHidden, type StackEntry, stackOf } from "../engine/stack.js";
import type { JObject, RefArray } from "../heap/values.js";
import type { Vm } from "../vm.js";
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
    // It decides whether a trace leaves the module's version out, and the VM does not load the hashes.
    isHashedInJavaBase: (module: JObject) => [...vm.mirrors.modules.values()].includes(module),
    initStackTraceElement: (element: JObject, frame: JObject) =>
      void fillInElement(vm, element, frame.header?.peer as StackEntry),
  }),
  "java/lang/NullPointerException": (vm) => ({
    getExtendedNPEMessage(self: JObject) {
      const origin = originOf(vm, self);
      const pc = origin === undefined || isHidden(origin.method) ? undefined : origin.step?.instruction?.pc;
      return vm.strings.makeOrNull(origin && pc !== undefined ? explainNull(origin.method, pc) : undefined);
    },
  }),
  "java/lang/SecurityManager": (vm) => ({
    // From the JDK that disables security managers on, this is written in Java.
    ...(vm.classes.platform("java/lang/SecurityManager").declaredMethod("getClassContext")?.member?.code
      ? {}
      : { getClassContext: () => vm.control.later(() => vm.mirrors.array(callingClasses(vm))) }),
  }),
  "jdk/internal/misc/VM": (vm) => ({
    latestUserDefinedLoader0: () =>
      vm.control.later(() => {
        const loaders = callingClasses(vm).map((type) => vm.mirrors.loaderOf(type));
        return loaders.find((loader) => loader !== null && loader !== vm.mirrors.platformLoader) ?? null;
      }),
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

function callingClasses({ cpu }: Vm): JClass[] {
  return [...stackOf(cpu.thread)].flatMap(({ method, step }) =>
    step === undefined || isReflective(method) || isAccessor(method.owner) ? [] : method.owner,
  );
}

/** The JDK generates these for serialization, each with a loader of its own. */
function isAccessor({ ancestors }: JClass): boolean {
  return ancestors.some(({ name }) => name === "jdk/internal/reflect/ConstructorAccessorImpl");
}

/** Whether the method only carries a call that reflection or a method handle makes. */
function isReflective(method: JMethod): boolean {
  const { owner, name } = method;
  if (owner.name === "java/lang/reflect/Method") return name === "invoke";
  return (
    owner.ancestors.some((type) => type.name === "jdk/internal/reflect/MethodAccessorImpl") ||
    owner.name === FORM ||
    method.hasAnnotation("java/lang/invoke/LambdaForm$Compiled")
  );
}
