import type { JMethod } from "../../vm/classes/runtime-class.js";
import type { Journal } from "../../vm/heap/journal.js";
import type { JObject, JValue, Stamped } from "../../vm/heap/values.js";
import type { JThread } from "../../vm/threads/thread.js";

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
