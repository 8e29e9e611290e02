import { isObject, JArray, type JObject, type JValue, type Ref, type RefArray } from "../../heap/values.js";
import type { JThread } from "../../threads/thread.js";
import type { Vm } from "../../vm.js";
import type { NativeLibrary } from "../native.js";

const THREAD = "java/lang/Thread";
const INFO = "java/lang/management/ThreadInfo";
const INFO_PARAMETERS = `(L${THREAD};ILjava/lang/Object;L${THREAD};JJJJ[Ljava/lang/StackTraceElement;[Ljava/lang/Object;[I[Ljava/lang/Object;)V`;
const OWNABLE = "java/util/concurrent/locks/AbstractOwnableSynchronizer";
/** For how often and how long a thread has waited, and for the frame that locked a monitor: none of them is kept. */
const UNKNOWN = -1;

interface Request {
  /** Undefined for an id that no live thread has. */
  readonly threads: readonly (JThread | undefined)[];
  /** Negative for whole stacks. */
  readonly depth: number;
  readonly monitors?: boolean;
  readonly synchronisers?: boolean;
}

/** What is behind `ThreadMXBean`. */
export const THREAD_BEAN: NativeLibrary = {
  "sun/management/ThreadImpl": (vm) => {
    const { heap, journal, threads } = vm;
    const byIds = ({ elements }: JArray<BigInt64Array>): (JThread | undefined)[] =>
      Array.from(elements, (id) => threads.all.find(({ object }) => heap.get<bigint>(object, "tid") === id));
    const deadlocked = (isFollowed: (thread: JThread) => boolean): Ref => {
      const found = threads.all.filter((thread) => leadsIntoCycle(vm, thread, isFollowed));
      return found.length === 0 ? null : objectsOf(vm, found);
    };
    return {
      getThreads: () => objectsOf(vm, threads.all),
      resetPeakThreadCount0: () => threads.resetPeak(),
      findMonitorDeadlockedThreads0: () => deadlocked(({ blocker }) => blocker?.kind === "monitor"),
      findDeadlockedThreads0: () => deadlocked(({ blocker }) => blocker?.kind !== "wait"),
      getThreadInfo1: (ids: JArray<BigInt64Array>, depth: number, result: RefArray) =>
        describe(vm, { threads: byIds(ids), depth }, (infos) => {
          journal.touchElements(result, 0, infos.length);
          infos.forEach((info, index) => (result.elements[index] = info));
          return undefined;
        }),
      dumpThreads0(ids: JArray<BigInt64Array> | null, monitors: number, synchronisers: number, depth: number) {
        const request = { depth, monitors: monitors !== 0, synchronisers: synchronisers !== 0 };
        return describe(vm, { ...request, threads: ids ? byIds(ids) : threads.all }, (infos) =>
          heap.arrayOf(INFO, infos),
        );
      },
    };
  },
};

function objectsOf({ heap }: Vm, threads: readonly JThread[]): RefArray {
  return heap.arrayOf(
    THREAD,
    threads.map(({ object }) => object),
  );
}

function awaitedLock({ heap }: Vm, { blocker, object }: JThread): Ref {
  if (blocker?.kind === "monitor" || blocker?.kind === "wait") return blocker.target;
  return blocker?.kind === "park" ? heap.get(object, "parkBlocker") : null;
}

function lockOwner(vm: Vm, thread: JThread): Ref {
  const lock = awaitedLock(vm, thread);
  return thread.blocker?.kind === "park" ? lock && exclusiveOwner(vm, lock) : (lock?.header?.owner?.object ?? null);
}

function exclusiveOwner({ classes, heap }: Vm, object: JObject): Ref {
  return object.type.isSubtypeOf(classes.platform(OWNABLE)) ? heap.get(object, "exclusiveOwnerThread") : null;
}

function leadsIntoCycle(vm: Vm, start: JThread, isFollowed: (thread: JThread) => boolean): boolean {
  const seen = new Set<JThread>();
  for (let thread: JThread | undefined = start; thread !== undefined && isFollowed(thread);) {
    if (seen.has(thread)) return true;
    seen.add(thread);
    const owner = lockOwner(vm, thread);
    thread = owner === null ? undefined : vm.threads.of(owner);
  }
  return false;
}

/** Takes every thread's state at one moment, and then has the JDK make a `ThreadInfo` of each. */
function describe(vm: Vm, request: Request, then: (infos: Ref[]) => JValue): undefined {
  const { control } = vm;
  const live = request.threads.filter((thread) => thread !== undefined);
  const signature = `([L${THREAD};)[[Ljava/lang/StackTraceElement;`;
  return control.callStatic(THREAD, "dumpThreads", signature, [objectsOf(vm, live)], (stacks) => {
    const objects = request.monitors || request.synchronisers ? [...reachableObjects(vm)] : [];
    const all = request.threads.map((thread) => {
      const stack = thread && ((stacks as RefArray).elements[live.indexOf(thread)] as RefArray | null);
      // The current thread's stack starts with `dumpThreads`.
      const frames = stack?.elements.slice(thread === vm.cpu.thread ? 1 : 0) ?? [];
      return thread && infoArguments(vm, thread, frames, request, objects);
    });
    const make = (infos: Ref[]): JValue => {
      const made = [...infos];
      while (made.length < all.length && all[made.length] === undefined) made.push(null);
      const args = all.at(made.length);
      return args ? control.construct(INFO, INFO_PARAMETERS, args, (info) => make([...made, info])) : then(made);
    };
    return make([]);
  });
}

function infoArguments(vm: Vm, thread: JThread, stack: Ref[], request: Request, objects: JObject[]): JValue[] {
  const { classes, heap, threads } = vm;
  const monitors = request.monitors ? objects.filter(({ header }) => header?.owner === thread) : [];
  const owned = request.synchronisers ? objects.filter((object) => exclusiveOwner(vm, object) === thread.object) : [];
  return [
    thread.object,
    threads.statusOf(thread),
    awaitedLock(vm, thread),
    lockOwner(vm, thread),
    ...new Array<bigint>(4).fill(BigInt(UNKNOWN)),
    heap.arrayOf("java/lang/StackTraceElement", stack.slice(0, request.depth < 0 ? undefined : request.depth)),
    heap.arrayOf("java/lang/Object", monitors),
    heap.wrap(classes.platform("[I"), new Int32Array(monitors.length).fill(UNKNOWN)),
    heap.arrayOf("java/lang/Object", owned),
  ];
}

/** No thread keeps a list of its locks. */
function reachableObjects({ collector }: Vm): Set<JObject> {
  const found = new Set([...collector.roots()].filter(isObject));
  for (const object of found) {
    const elements: unknown = object instanceof JArray ? object.elements : undefined;
    const parts = Array.isArray(elements)
      ? (elements as Ref[])
      : object.type.instanceFields.map(({ key }) => object[key]);
    for (const part of parts) if (isObject(part)) found.add(part);
  }
  return found;
}
