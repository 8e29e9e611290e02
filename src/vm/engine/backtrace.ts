import type { JObject } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { isHidden, type StackEntry, stackOf } from "./stack.js";

/** As in the JDK's own VM. */
const MAX_ENTRIES = 1024;
const NATIVE_LINE = -2;

interface Backtrace {
  readonly entries: readonly StackEntry[];
  /** The frame that threw, even if it is hidden. */
  readonly origin: StackEntry | undefined;
}

/** Records the current stack, which must be on the heap, without the frames that make the throwable. */
export function fillInBacktrace(vm: Vm, throwable: JObject): JObject {
  const { classes, cpu, heap, journal } = vm;
  const entries: StackEntry[] = [];
  let origin: StackEntry | undefined;
  for (const entry of stackOf(cpu.thread)) {
    const { name, owner } = entry.method;
    const isMaking =
      entries.length === 0 && (name === "fillInStackTrace" || name === "<init>") && throwable.type.isSubtypeOf(owner);
    if (isMaking) continue;
    origin ??= entry;
    if (!isHidden(entry.method) && entries.push(entry) === MAX_ENTRIES) break;
  }
  const backtrace = heap.allocate(classes.platform("java/lang/Object"));
  journal.setPeer(backtrace, { entries, origin } satisfies Backtrace);
  heap.set(throwable, "backtrace", backtrace);
  heap.set(throwable, "depth", entries.length);
  return throwable;
}

/** Of a throwable, or of its `backtrace`. */
export function backtraceOf(vm: Vm, object: JObject): readonly StackEntry[] {
  return recordOf(vm, object)?.entries ?? [];
}

export function originOf(vm: Vm, throwable: JObject): StackEntry | undefined {
  return recordOf(vm, throwable)?.origin;
}

function recordOf(vm: Vm, object: JObject): Backtrace | undefined {
  const backtrace = object.type.superclass === undefined ? object : vm.heap.get(object, "backtrace");
  return backtrace?.header?.peer as Backtrace | undefined;
}

/** Sets the fields of a `StackTraceElement`. */
export function fillInElement(vm: Vm, element: JObject, { method, step }: StackEntry): JObject {
  const { heap, mirrors, strings } = vm;
  const { owner } = method;
  const [loader, module] = [mirrors.loaderOf(owner), mirrors.moduleOf(owner)];
  const sourceFile = owner.file?.sourceFile;
  const fields = {
    declaringClassObject: mirrors.of(owner),
    classLoaderName: loader && heap.get(loader, "name"),
    moduleName: module && heap.get(module, "name"),
    moduleVersion: (module?.header?.peer as JObject | undefined) ?? null,
    declaringClass: strings.literal(owner.javaName),
    methodName: strings.literal(method.name),
    fileName: sourceFile === undefined ? null : strings.literal(sourceFile),
    lineNumber: step === undefined ? NATIVE_LINE : step.line || -1,
  };
  for (const [name, value] of Object.entries(fields)) heap.set(element, name, value);
  return element;
}
