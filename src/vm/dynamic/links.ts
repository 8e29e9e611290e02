import { Detour } from "../engine/interruptions.js";
import type { JObject, JValue, Ref } from "../heap/values.js";
import type { Vm } from "../vm.js";

/** A resolution has one outcome for good: its object, or its `LinkageError` (JVMS 5.4.3). */
interface Resolution {
  readonly object: Ref;
  readonly hasFailed: boolean;
}

/** What Java code has resolved for call sites and constants. It is state: after a rollback that code runs again. */
export class Links {
  private readonly resolutions = new Map<object, Resolution>();
  private readonly keys = new WeakMap<object, Map<string, object>>();

  constructor(private readonly vm: Vm) {}

  /** The same object for the same pair. */
  keyOf(owner: object, text: string): object {
    const keys = this.keys.get(owner) ?? new Map<string, object>();
    const key = keys.get(text) ?? {};
    this.keys.set(owner, keys.set(text, key));
    return key;
  }

  /** The result of an action of `Control`, after a detour to run it if need be. Among threads the first to end wins. */
  require(key: object, action: () => JValue): Ref {
    const { classes, control, journal } = this.vm;
    const known = this.resolutions.get(key);
    if (known?.hasFailed === false) return known.object;
    if (known !== undefined) throw new Detour(() => control.throwObject(known.object as JObject));
    const record = (object: JValue, hasFailed = false): undefined => {
      if (!this.resolutions.has(key)) journal.put(this.resolutions, key, { object: object as Ref, hasFailed });
    };
    const fail = (thrown: JObject): undefined =>
      thrown.type.isSubtypeOf(classes.platform("java/lang/LinkageError"))
        ? record(thrown, true)
        : control.throwObject(thrown);
    throw new Detour(() => control.later(action, record, fail));
  }

  *roots(): Generator<Ref> {
    for (const { object } of this.resolutions.values()) yield object;
  }
}
