import { bootCacheFor } from "./boot-cache.js";
import { backtraceOf } from "./engine/backtrace.js";
import { NativeFrame } from "./engine/frames.js";
import { Fault, JavaError } from "./engine/interruptions.js";
import { describeEntry } from "./engine/stack.js";
import type { Scheduler } from "./events.js";
import type { JObject, JValue } from "./heap/values.js";
import { type Outcome, VmError } from "./outcome.js";
import { restore, takeSnapshot } from "./snapshot.js";
import { STATUS } from "./threads/threads.js";
import { Vm, type VmOptions } from "./vm.js";

const NORMAL_PRIORITY = 5;
const GROUP_AND_NAME = "Ljava/lang/ThreadGroup;Ljava/lang/String;";

/** What came of `evaluate`: a value, an exception, or the end of the run. */
export type Evaluation = { readonly value: JValue } | { readonly thrown: JObject } | { readonly outcome: Outcome };

/** Runs an action of `Control` on the main thread, which must be idle, and returns once that is idle again. */
export function evaluate(vm: Vm, action: () => JValue): Evaluation {
  const { control, dispatcher, journal, main } = vm;
  let result: Evaluation | undefined;
  journal.touch(main).top = new NativeFrame(() =>
    control.later(
      action,
      (value) => void (result = { value }),
      (thrown) => void (result = { thrown }),
    ),
  );
  dispatcher.run(() => main.top === undefined);
  return result ?? { outcome: dispatcher.outcome as Outcome };
}

/** Such as `java.lang.IllegalStateException: closed`. It runs no Java code, so it misses what `getMessage` computes. */
export function describeThrowable(vm: Vm, throwable: JObject): string {
  const message = vm.heap.get(throwable, "detailMessage");
  return throwable.type.javaName + (message === null ? "" : `: ${vm.strings.textOf(message)}`);
}

/** Makes a VM and starts the JDK's class library on it, in the phases that `System` defines. @throws VmError */
export function boot(options: VmOptions): Vm {
  try {
    const vm = new Vm({ ...options, limits: undefined });
    const fair = vm.dispatcher.use(mainThreadOnly(vm));
    const cache = options.cache ? bootCacheFor(options) : undefined;
    const saved = cache?.read();
    const [classPath] = saved === undefined ? [startLibrary(vm)] : restore(vm, saved);
    const snapshot = saved === undefined && cache ? takeSnapshot(vm, [classPath]) : undefined;
    if (snapshot !== undefined) cache?.write(snapshot);
    vm.isBooted = true;
    setClassPath(vm, classPath);
    vm.dispatcher.use(fair);
    vm.bootSteps = vm.clock.steps;
    vm.limits.steps = vm.bootSteps + (options.limits?.steps ?? vm.limits.steps);
    vm.limits.heapBytes = options.limits?.heapBytes ?? vm.limits.heapBytes;
    return vm;
  } catch (error) {
    if (!(error instanceof Fault || error instanceof JavaError)) throw error;
    throw new VmError(`${options.jdk.home}: its class library did not start: ${error.message ?? ""}`);
  }
}

/** The JDK's own threads wait until the library has started, since a snapshot holds no stacks. */
function mainThreadOnly({ main, threads }: Vm): Scheduler {
  return { slice: 1_000_000, next: () => (threads.canRun(main) ? main : undefined), continues: () => true };
}

/** `property` is the value of `java.class.path`. */
function setClassPath(vm: Vm, property: JObject): void {
  const { classPath, control, heap, mirrors, strings } = vm;
  strings.overwrite(property, classPath.entries.join(":"));
  const construct = (): JValue => {
    // What the start has allocated is not known where it comes from a snapshot.
    vm.cpu.allocated = 0;
    return control.construct("jdk/internal/loader/URLClassPath", "(Ljava/lang/String;Z)V", [property, 1]);
  };
  heap.set(mirrors.applicationLoader as JObject, "ucp", valueOf(vm, evaluate(vm, construct)));
}

/** Gives the value of `java.class.path`. */
function startLibrary(vm: Vm): JObject {
  const { classes, control, heap, initialiser, main, mirrors, strings, threads } = vm;
  const perform = (action: () => JValue): JValue => valueOf(vm, evaluate(vm, action));
  const initialise = (...names: string[]): void => {
    for (const name of names) perform(() => initialiser.initialise(classes.platform(name)));
  };
  const call = (className: string, name: string, args: JValue[] = [], descriptor?: string): JValue =>
    perform(() => control.call(classes.platform(className).methodNamed(name, descriptor), args));

  initialise("java/lang/String", "java/lang/System", "java/lang/Class", "jdk/internal/misc/UnsafeConstants");
  const constants = classes.platform("jdk/internal/misc/UnsafeConstants").statics;
  for (const [name, value] of Object.entries({ ADDRESS_SIZE0: 8, PAGE_SIZE: 4096, UNALIGNED_ACCESS: 1 }))
    heap.set(constants, name, value);

  const system = perform(() => control.construct("java/lang/ThreadGroup", "()V", []));
  const group = heap.allocate(classes.platform("java/lang/ThreadGroup"));
  // The public constructor of older JDKs asks for the security manager, which needs a thread.
  const unchecked = group.type.declaredMethod("<init>", `(Ljava/lang/Void;${GROUP_AND_NAME})V`);
  const constructor = unchecked ?? group.type.methodNamed("<init>", `(${GROUP_AND_NAME})V`);
  perform(() => control.call(constructor, [group, ...(unchecked ? [null] : []), system, strings.make("main")]));
  initialise("java/lang/Thread");
  if (main.object.type.findField("priority")) heap.set(main.object, "priority", NORMAL_PRIORITY);
  call("java/lang/Thread", "<init>", [main.object, group, strings.make("main")], `(${GROUP_AND_NAME})V`);
  threads.setStatus(main.object, STATUS.runnable);

  initialise("java/lang/Module", "java/lang/reflect/Method", "java/lang/ref/Finalizer");
  call("java/lang/System", "initPhase1");
  initialise("java/lang/StackOverflowError");
  if (call("java/lang/System", "initPhase2", [1, 1]) !== 0) throw new Fault("its module system failed");
  const loaders = classes.platform("jdk/internal/loader/ClassLoaders").statics;
  mirrors.platformLoader = heap.get(loaders, "PLATFORM_LOADER");
  mirrors.applicationLoader = heap.get(loaders, "APP_LOADER");
  call("java/lang/System", "initPhase3");
  return call(
    "java/lang/System",
    "getProperty",
    [strings.make("java.class.path")],
    "(Ljava/lang/String;)Ljava/lang/String;",
  ) as JObject;
}

function valueOf(vm: Vm, evaluation: Evaluation): JValue {
  if ("value" in evaluation) return evaluation.value;
  const fail = (message: string, stack: readonly string[]): never => {
    throw new Fault([message, ...stack].join("\n    at "));
  };
  if ("thrown" in evaluation)
    return fail(describeThrowable(vm, evaluation.thrown), backtraceOf(vm, evaluation.thrown).map(describeEntry));
  const { outcome } = evaluation;
  return outcome.kind === "exit"
    ? fail(`it exited with ${outcome.status}`, [])
    : fail(outcome.message, outcome.threads.at(0)?.stack ?? []);
}
