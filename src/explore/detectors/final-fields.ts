import type { JMethod } from "../../vm/classes/runtime-class.js";
import type { Journal } from "../../vm/heap/journal.js";
import { Shadows } from "../../vm/heap/shadows.js";
import { isObject, JArray, type JObject, type JValue, type Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";
import type { Vm } from "../../vm/vm.js";
import { type Clocks, covers, join, type Past } from "./clocks.js";

/** A freeze that reaches more objects than this counts for the whole heap. */
const MAX_FROZEN = 1024;
/** Their fields lead into the JDK's plumbing. */
const OPAQUE = /^java\/lang\//;

interface Construction {
  readonly outer: Construction | undefined;
  readonly method: JMethod;
  readonly object: JObject;
}

/** Whether the method's end freezes a final field (JLS 17.5.1). */
export function freezes({ name, owner }: JMethod): boolean {
  return name === "<init>" && owner.fields.some(({ isFinal, isStatic }) => isFinal && !isStatic);
}

/** The constructors that each thread is inside, since the end of a method does not tell its receiver. */
export class Constructions {
  private readonly threads: (Stamped & { innermost: Construction | undefined })[] = [];

  constructor(private readonly journal: Journal) {}

  enter(method: JMethod, args: readonly JValue[], { id }: JThread): void {
    const state = this.journal.touch((this.threads[id] ??= { epoch: 0, innermost: undefined }));
    state.innermost = { outer: state.innermost, method, object: args[0] as JObject };
  }

  /** Gives the object, unless the constructor began before the first event. */
  leave(method: JMethod, { id }: JThread): JObject | undefined {
    const state = this.threads.at(id);
    const construction = state?.innermost;
    if (state === undefined || construction?.method !== method) return undefined;
    this.journal.touch(state).innermost = construction.outer;
    return construction.object;
  }
}

/**
 * What is reached through a final field is at least as new as it was at the freeze (JLS 17.5.1). That holds here for
 * every reader of such an object, by whatever way it came.
 */
export class Freezes {
  private readonly marks: Shadows<Stamped & { past: Past | undefined }>;

  constructor(
    private readonly vm: Vm,
    private readonly clocks: Clocks,
  ) {
    this.marks = new Shadows(vm, () => ({ epoch: 0, past: undefined }));
  }

  /** What a read of the object's fields or elements is ordered after. */
  pastOf(object: JObject): Past | undefined {
    return this.marks.at(object, -1).past;
  }

  /** `values` are those of the final fields. */
  freeze(values: readonly JValue[], thread: JThread): void {
    const clock = this.clocks.of(thread);
    const reached = new Set(values.filter(isObject));
    for (const object of reached) {
      if (reached.size > MAX_FROZEN) return this.clocks.publish(clock);
      for (const value of contentsOf(object)) if (isObject(value)) reached.add(value);
    }
    const past = this.clocks.release(clock);
    for (const object of reached) this.mark(object, past);
  }

  /** The guarantee goes along every reference that is read, even one that was stored after the freeze. */
  follow(from: JObject, to: JObject, thread: JThread): void {
    const past = this.pastOf(from);
    if (past !== undefined && !covers(this.clocks.of(thread), past)) this.mark(to, past);
  }

  private mark(object: JObject, past: Past): void {
    const mark = this.vm.journal.touch(this.marks.at(object, -1));
    mark.past = join(mark.past, past);
  }
}

function contentsOf(object: JObject): readonly JValue[] {
  if (object instanceof JArray) return Array.isArray(object.elements) ? (object.elements as JValue[]) : [];
  return object.type.instanceFields.filter(({ owner }) => !OPAQUE.test(owner.name)).map(({ key }) => object[key]);
}
