import type { JObject, JValue, Stamped } from "../../vm/heap/values.js";

/** How a statement ended. The value of a void method is undefined. */
export type Result = { readonly value: JValue } | { readonly thrown: JObject };

/** What a list of statements has given so far. It rolls back with the VM. */
export class Results implements Stamped {
  epoch = 0;
  /** By statement. */
  all: readonly Result[] = [];
  /** How many statements have begun: one more than have ended, while one is under way. */
  begun = 0;

  /** The first exception, if there was one. */
  get thrown(): JObject | undefined {
    for (const result of this.all) if ("thrown" in result) return result.thrown;
    return undefined;
  }

  /** What a frame must hold, so that the collector takes them for alive. */
  get values(): JValue[] {
    return this.all.map((result) => ("value" in result ? result.value : result.thrown));
  }

  /** Null if the statement threw. */
  valueAt(index: number): JValue {
    const result = this.all.at(index);
    return result !== undefined && "value" in result ? result.value : null;
  }
}
