import { fillInElement } from "../engine/backtrace.js";
import { JavaError, nonNull } from "../engine/interruptions.js";
import { isHidden, stackOf } from "../engine/stack.js";
import type { JObject, JValue, Ref, RefArray } from "../heap/values.js";
import { NANOS_PER_MILLI, START_MILLIS } from "../threads/clock.js";
import type { JThread } from "../threads/thread.js";
import { STATUS } from "../threads/threads.js";
import type { Vm } from "../vm.js";
import { type Native, type NativeLibrary, nothingToDo, RETRY } from "./native.js";

/** What passes when a thread yields, so that one that spins until a time does not take long to get there. */
const YIELD_NANOS = 20_000n;
const FIRST_FREE_THREAD_ID = 4;

export const THREADS: NativeLibrary = {
  "java/lang/Thread": (vm) => {
    const { classes, control, cpu, heap, journal, memory, probe, threads } = vm;
    const type = classes.platform("java/lang/Thread");
    const either = (newer: string, older: string): string => (type.declaredMethod(newer) ? newer : older);
    const giveWay: Native = () => {
      if (!probe.passes({ kind: "yield" })) return RETRY;
      vm.clock.advanceBy(YIELD_NANOS);
      return threads.block(undefined, () => undefined);
    };
    // JDK 17 sleeps in milliseconds, and so do those that have `sleep0` before they have `sleepNanos`.
    const sleepName = either("sleepNanos0", either("sleep0", "sleep(J)V"));
    const isInNanos = sleepName === "sleepNanos0" || (sleepName === "sleep0" && sleepsInNanos(vm));
    const all = (): RefArray =>
      heap.arrayOf(
        type.name,
        threads.all.map(({ object }) => object),
      );
    return {
      currentThread: () => cpu.thread.object,
      currentCarrierThread: () => cpu.thread.object,
      start0: (self: JObject) => void threads.start(self),
      [either("yield0", "yield")]: giveWay,
      onSpinWait: giveWay,
      [sleepName]: (time: bigint) => sleep(vm, isInNanos ? time : time * NANOS_PER_MILLI),
      interrupt0(self: JObject) {
        const thread = threads.of(self);
        if (thread === undefined) return undefined;
        return probe.passes({ kind: "interrupt", thread }) ? threads.interrupt(thread) : RETRY;
      },
      // The VM works a status out when it is asked, since a thread is blocked only while another holds the monitor.
      [either("threadState", "getState")](self: JObject) {
        const thread = threads.of(self);
        if (thread !== undefined && !probe.passes({ kind: "inspect", thread })) return RETRY;
        const status = thread === undefined ? STATUS.new : threads.statusOf(thread);
        return control.callStatic("jdk/internal/misc/VM", "toThreadState", "(I)Ljava/lang/Thread$State;", [status]);
      },
      ...(type.declaredMethod("isAlive")?.member?.code ? {} : { isAlive: (self: JObject) => isAlive(vm, self) }),
      holdsLock: (object: Ref) => nonNull(object).header?.owner === cpu.thread,
      getThreads: all,
      ...(type.declaredMethod("getThreads") ? {} : { getAllThreads: all }),
      getStackTrace0: (self: JObject) => control.later(() => traceOf(vm, threads.of(self))),
      dumpThreads: ({ elements }: RefArray) =>
        control.later(() =>
          heap.arrayOf(
            "[Ljava/lang/StackTraceElement;",
            elements.map((object) => traceOf(vm, threads.of(nonNull(object)))),
          ),
        ),
      getNextThreadIdOffset() {
        const address = memory.allocate(8);
        memory.write(address, Uint8Array.of(FIRST_FREE_THREAD_ID));
        return address;
      },
      scopedValueCache: () => cpu.thread.scopedValues,
      setScopedValueCache: (cache: Ref) => void (journal.touch(cpu.thread).scopedValues = cache),
      // It recovers bindings that a stack overflow has lost, and this VM's overflow loses none.
      findScopedValueBindings: () => null,
      ensureMaterializedForStackWalk: nothingToDo,
      clearInterruptEvent: nothingToDo,
      setNativeName: nothingToDo,
      setPriority0: nothingToDo,
    };
  },
  // Without continuations, the JDK gives each virtual thread a thread of its own, and here those are all light.
  "jdk/internal/vm/ContinuationSupport": () => ({ isSupported0: () => false }),
  "jdk/internal/misc/Unsafe": (vm) => ({
    park: (_: JObject, isAbsolute: number, time: bigint) => park(vm, isAbsolute !== 0, time),
    unpark(_: JObject, object: Ref) {
      const thread = object === null ? undefined : vm.threads.of(object);
      if (thread === undefined) return undefined;
      return vm.probe.passes({ kind: "unpark", thread }) ? vm.threads.unpark(thread) : RETRY;
    },
  }),
};

/** `sleep0` changed its unit and kept its descriptor, in the release that made structured joins a preview API. */
function sleepsInNanos({ jdk }: Vm): boolean {
  return jdk.findClass("java/util/SequencedCollection") !== undefined;
}

function isAlive({ probe, threads }: Vm, object: JObject): boolean | typeof RETRY {
  const field = object.type.fieldNamed("eetop");
  const access = probe.nativeAccess("read", object, field.slot, 1, field, true);
  if (probe.preempts(access)) return RETRY;
  probe.report({ ...access, value: object[field.key] });
  return threads.of(object)?.isAlive ?? false;
}

function sleep(vm: Vm, nanos: bigint): JValue | typeof RETRY {
  const { clock, probe, threads } = vm;
  const check = (): undefined => {
    if (threads.takeInterrupt()) throw new JavaError("java/lang/InterruptedException", "sleep interrupted");
    return undefined;
  };
  if (nanos < 0n) throw new JavaError("java/lang/IllegalArgumentException", "timeout value is negative");
  if (!probe.passes({ kind: "sleep" })) return RETRY;
  check();
  return threads.block({ kind: "sleep", deadline: clock.now + nanos }, check);
}

function park(vm: Vm, isAbsolute: boolean, time: bigint): JValue | typeof RETRY {
  const { clock, cpu, probe, threads } = vm;
  const { thread } = cpu;
  const resume = (): undefined => {
    thread.hasPermit = false;
    probe.announce({ kind: "unparked" });
    return undefined;
  };
  const deadline = isAbsolute ? (time - START_MILLIS) * NANOS_PER_MILLI : time === 0n ? undefined : clock.now + time;
  if (!probe.passes({ kind: "park", deadline })) return RETRY;
  const isOver = thread.hasPermit || threads.isInterrupted(thread) || (deadline !== undefined && deadline <= clock.now);
  return isOver ? resume() : threads.block({ kind: "park", deadline }, resume);
}

function traceOf(vm: Vm, thread: JThread | undefined): Ref {
  const { classes, heap } = vm;
  if (thread === undefined || !thread.isAlive) return null;
  const type = classes.platform("java/lang/StackTraceElement");
  const entries = [...stackOf(thread)].filter(({ method }) => !isHidden(method));
  return heap.arrayOf(
    type.name,
    entries.map((entry) => fillInElement(vm, heap.allocate(type), entry)),
  );
}
