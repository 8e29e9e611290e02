import { Fault, JavaError } from "../engine/interruptions.js";
import { isHidden, type StackEntry, stackOf } from "../engine/stack.js";
import type { JObject, JValue, RefArray } from "../heap/values.js";
import type { Vm } from "../vm.js";
import type { NativeLibrary } from "./native.js";

// The modes of a walk.
const FINDS_CALLER = 0x4;
const SHOWS_HIDDEN = 0x20;
const SHOWS_VALUES = 0x100;

// The flags of a `MemberName`.
const IS_METHOD = 0x10000;
const IS_CONSTRUCTOR = 0x20000;
const CALLER_SENSITIVE = 0x100000;
const HIDDEN_MEMBER = 0x400000;

const WALKER = "java/lang/StackStreamFactory$AbstractStackWalker";

/** The peer of a walker: the stack as it was when the walk began, and how much of it has been handed over. */
interface Walk {
  readonly entries: readonly StackEntry[];
  readonly done: number;
}

/** The parameters that differ between JDKs are in the middle of each list. */
export const STACK_WALKER: NativeLibrary = {
  "java/lang/StackStreamFactory": () => ({ checkStackWalkModes: () => true }),
  [WALKER]: (vm) => {
    const { classes, control, cpu, journal } = vm;
    // The JDKs with this class give the size of the buffer and want a count; the others give a count and want an end.
    const countsFrames = vm.jdk.findClass("java/lang/ClassFrameInfo") !== undefined;
    const fetch = classes
      .platform(WALKER)
      .methods.find(({ name, member }) => name === "fetchStackFrames" && !member?.code);
    const fill = (walker: JObject, args: readonly JValue[]): { start: number; count: number } => {
      const [size, start, buffer] = args.slice(-3) as [number, number, RefArray];
      const { entries, done } = walker.header?.peer as Walk;
      const batch = entries.slice(done, done + (countsFrames ? size - start : size));
      batch.forEach((entry, index) => describeFrame(vm, buffer, start + index, entry));
      journal.setPeer(walker, { entries, done: done + batch.length } satisfies Walk);
      return { start, count: batch.length };
    };
    return {
      callStackWalk: (self: JObject, mode: number | bigint, skipped: number, ...rest: JValue[]) =>
        control.later(() => {
          const entries = visibleFrames([...stackOf(cpu.thread)], Number(mode));
          journal.setPeer(self, { entries, done: skipped } satisfies Walk);
          const { start, count } = fill(self, rest);
          const args = [self, 1n, skipped, count, start, start + count];
          return control.call(classes.platform(WALKER).methodNamed("doStackWalk"), args);
        }),
      // By its descriptor, since a method in Java has the same name.
      [`fetchStackFrames${fetch?.descriptor ?? ""}`](self: JObject, ...rest: JValue[]) {
        const { start, count } = fill(self, rest);
        return countsFrames ? count : start + count;
      },
    };
  },
};

function visibleFrames(stack: readonly StackEntry[], mode: number): StackEntry[] {
  if (mode & SHOWS_VALUES) throw new Fault("walking a stack with its local variables is not implemented");
  const isWalking = ({ method: { owner } }: StackEntry): boolean =>
    owner.name === "java/lang/StackWalker" || owner.ancestors.some(({ name }) => name === WALKER);
  const first = stack.findIndex((entry) => !isWalking(entry));
  const entries = stack.slice(first).filter(({ method }) => mode & SHOWS_HIDDEN || !isHidden(method));
  if (mode & FINDS_CALLER && isCallerSensitive(entries[0])) {
    const cause = `StackWalker::getCallerClass called from @CallerSensitive ${entries[0].method.name} method`;
    throw new JavaError("java/lang/UnsupportedOperationException", cause);
  }
  return entries;
}

function isCallerSensitive({ method }: StackEntry): boolean {
  return method.owner.origin.kind === "platform" && method.hasAnnotation("jdk/internal/reflect/CallerSensitive");
}

function describeFrame({ heap, journal, mirrors, strings }: Vm, buffer: RefArray, at: number, entry: StackEntry): void {
  const { method, step } = entry;
  const mirror = mirrors.of(method.owner);
  if (buffer.type.component === mirror.type) {
    journal.touchElements(buffer, at, at + 1);
    buffer.elements[at] = mirror;
    return;
  }
  const frame = buffer.elements[at] as JObject;
  const flags =
    method.access |
    (method.name === "<init>" ? IS_CONSTRUCTOR : IS_METHOD) |
    (isCallerSensitive(entry) ? CALLER_SENSITIVE : 0) |
    (isHidden(method) ? HIDDEN_MEMBER : 0);
  const hasMethod = frame.type.findField("bci") !== undefined;
  const member = frame.type.findField("memberName") ? heap.get<JObject>(frame, "memberName") : frame;
  journal.setPeer(frame, entry);
  heap.set(member, "flags", heap.get<number>(member, "flags") | flags);
  if (member !== frame) heap.set(member, "clazz", mirror);
  else {
    const holder = hasMethod ? heap.build("java/lang/invoke/ResolvedMethodName", { vmholder: mirror }) : mirror;
    heap.set(frame, "classOrMemberName", holder);
  }
  if (!hasMethod) return;
  heap.set(member, "name", strings.literal(method.name));
  heap.set(member, "type", strings.literal(method.descriptor));
  heap.set(frame, "bci", step?.instruction?.pc ?? 0);
}
