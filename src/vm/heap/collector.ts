import type { JClass } from "../classes/runtime-class.js";
import { Links } from "../dynamic/links.js";
import { rootsOf } from "../engine/frames.js";
import type { Vm } from "../vm.js";
import { sizeOfArray } from "./heap.js";
import { isObject, JArray, type JObject, type JValue, type Ref, type Stamped } from "./values.js";

/** The least that is allocated between two collections, unless the heap's limit is lower. */
const MIN_INTERVAL = 256 * 2 ** 20;

interface State extends Stamped {
  /** As of the last collection. */
  liveBytes: number;
  /** Cleared references for the JDK's reference handler, linked by `discovered`. */
  pending: Ref;
}

/**
 * V8 frees the memory. This finds what the program can still reach, to clear references and to hold the heap to its
 * limit. It needs every frame on the heap, and runs at points that depend on the program alone.
 */
export class Collector {
  private readonly state: State = { epoch: 0, liveBytes: 0, pending: null };

  constructor(private readonly vm: Vm) {}

  get liveBytes(): number {
    return this.state.liveBytes;
  }

  get isDue(): boolean {
    const interval = Math.min(Math.max(MIN_INTERVAL, this.state.liveBytes), this.vm.limits.heapBytes / 2);
    return this.vm.cpu.allocated > interval;
  }

  get hasPending(): boolean {
    return this.state.pending !== null;
  }

  takePending(): Ref {
    const { pending } = this.state;
    this.vm.journal.touch(this.state).pending = null;
    return pending;
  }

  /** Soft references are cleared only if the heap would otherwise be over its limit. */
  collect(): void {
    const { vm, state } = this;
    this.trace(false);
    if (state.liveBytes > vm.limits.heapBytes) this.trace(true);
    vm.cpu.allocated = 0;
  }

  private trace(clearsSoft: boolean): void {
    const { classes, heap, journal } = this.vm;
    const reference = classes.platform("java/lang/ref/Reference");
    const soft = classes.platform("java/lang/ref/SoftReference");
    const referent = reference.fieldNamed("referent").key;
    const isWeak = (type: JClass): boolean => type.isSubtypeOf(reference) && (clearsSoft || !type.isSubtypeOf(soft));
    // An object is marked by complementing its epoch for the while.
    const marked: JObject[] = [];
    const mark = (value: JValue): void => {
      if (!isObject(value) || value.epoch < 0) return;
      value.epoch = ~value.epoch;
      marked.push(value);
    };
    for (const root of this.roots()) mark(root);
    const references: JObject[] = [];
    let liveBytes = 0;
    for (const object of marked) {
      const { type } = object;
      if (object instanceof JArray) {
        liveBytes += sizeOfArray(type, object.length);
        if (Array.isArray(object.elements)) for (const element of object.elements as Ref[]) mark(element);
        continue;
      }
      liveBytes += type.instanceBytes;
      const isReference = isWeak(type);
      if (isReference) references.push(object);
      for (const { key } of type.instanceFields) if (!isReference || key !== referent) mark(object[key]);
    }
    const stale = references.filter((object) => isUnreachable(object[referent] as Ref));
    for (const object of marked) object.epoch = ~object.epoch;
    const state = journal.touch(this.state);
    state.liveBytes = liveBytes + this.vm.memory.bytes;
    for (const object of stale) {
      journal.touch(object)[referent] = null;
      heap.set(object, "discovered", state.pending);
      state.pending = object;
    }
  }

  *roots(): Generator<JValue> {
    const { classes, mirrors, strings, threads } = this.vm;
    yield this.state.pending;
    yield* strings.interned();
    yield* this.vm.part(Links).roots();
    yield* mirrors.modules.values();
    for (const type of classes.all()) {
      yield type.mirror;
      for (const { key, isStatic } of type.fields) if (isStatic) yield type.statics[key];
    }
    for (const thread of threads.all) {
      yield thread.object;
      yield thread.scopedValues;
      for (let frame = thread.top; frame !== undefined; frame = frame.caller) yield* rootsOf(frame);
    }
  }
}

/**
 * Links keep the mirrors of spun classes, and the one instance of a lambda that captures nothing. They are not traced,
 * since which of them exist depends on what ran before a rollback.
 */
function isUnreachable(object: Ref): boolean {
  if (object === null || object.epoch < 0) return false;
  const { name, hidden, file, instanceFields } = object.type;
  return name !== "java/lang/Class" && !(hidden && file === undefined && instanceFields.length === 0);
}
