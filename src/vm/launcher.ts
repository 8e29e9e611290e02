import { ACC_ABSTRACT, ACC_PRIVATE, ACC_PUBLIC } from "../classfile/access-flags.js";
import { evaluate } from "./boot.js";
import { lookUpMethod } from "./classes/members.js";
import type { JClass, JMethod } from "./classes/runtime-class.js";
import { Fault, JavaError } from "./engine/interruptions.js";
import type { JObject, JValue } from "./heap/values.js";
import { type Outcome, VmError } from "./outcome.js";
import type { Vm } from "./vm.js";

const WITH_ARGS = "([Ljava/lang/String;)V";

/** A class of the class path or the JDK, by the name that a user typed. @throws VmError */
export function findUserClass(vm: Vm, name: string): JClass {
  let type: JClass | undefined;
  try {
    type = vm.classes.findBuiltIn(name.replaceAll(".", "/"));
  } catch (error) {
    if (error instanceof Fault) throw new VmError(error.message);
    if (!(error instanceof JavaError)) throw error;
    throw new VmError(
      `class ${name} cannot be loaded: ${error.className.replaceAll("/", ".")}: ${error.message ?? ""}`,
    );
  }
  if (type !== undefined) return type;
  const hint = /\.(java|class)$/.test(name) ? "; give the name of a compiled class, not of a file" : "";
  throw new VmError(`there is no class ${name} on the class path (${vm.classPath.entries.join(", ")})${hint}`);
}

/** The action that calls a class's main method. @throws VmError */
export function mainAction(vm: Vm, className: string, args: readonly string[]): () => JValue {
  const { control, heap, initialiser, strings } = vm;
  const type = findUserClass(vm, className);
  const main = findMain(vm, type);
  const constructor = type.access & ACC_ABSTRACT ? undefined : type.declaredMethod("<init>", "()V");
  if (main === undefined) throw new VmError(`class ${type.javaName} has no method public static void main(String[])`);
  if (!main.isStatic && (constructor === undefined || constructor.access & ACC_PRIVATE)) {
    throw new VmError(
      `class ${type.javaName} has an instance main method, but no constructor without parameters to call`,
    );
  }
  return () => {
    initialiser.require(type);
    const values = main.descriptor === WITH_ARGS ? [strings.array(args)] : [];
    if (main.isStatic) return control.call(main, values);
    const instance = heap.allocate(type);
    return control.call(constructor as JMethod, [instance], () => control.call(main, [instance, ...values]));
  };
}

function findMain(vm: Vm, type: JClass): JMethod | undefined {
  const [classic, bare] = [WITH_ARGS, "()V"].map((descriptor) => lookUpMethod(type, { name: "main", descriptor }));
  // The JDKs that have this class also launch instance methods, and those that are not public or take nothing.
  if (vm.jdk.findClass("java/lang/IO"))
    return [classic, bare].find((method) => method && !(method.access & ACC_PRIVATE));
  return classic?.isStatic && classic.access & ACC_PUBLIC ? classic : undefined;
}

/** Whether every thread that keeps a program alive has ended. */
export function hasFinished(vm: Vm): boolean {
  return vm.threads.all.every(({ isDaemon }) => isDaemon);
}

/** Runs `action` as the life of the main thread, waits for the other threads, and runs the shutdown hooks. */
export function runToEnd(vm: Vm, action: () => JValue): Outcome {
  const { control, dispatcher, strings, threads } = vm;
  const args = [strings.make("DestroyJavaVM")];
  const made = evaluate(vm, () => control.construct("java/lang/Thread", "(Ljava/lang/String;)V", args));
  let status = 0;
  if ("value" in made) {
    threads.launch(vm.main, action, () => (status = 1));
    dispatcher.run(() => hasFinished(vm));
    const exit = (): undefined => dispatcher.end({ kind: "exit", status });
    if (dispatcher.outcome === undefined) {
      threads.launch(threads.attach(made.value as JObject, false), () =>
        control.callStatic("java/lang/Shutdown", "shutdown", "()V", [], exit),
      );
    }
    dispatcher.run(() => false);
  }
  return dispatcher.outcome as Outcome;
}
