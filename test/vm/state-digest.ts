import { createHash } from "node:crypto";
import { InitState } from "../../src/vm/classes/runtime-class.js";
import { CodeFrame, rootsOf } from "../../src/vm/engine/frames.js";
import { bytesOf, isObject, JArray, type JObject, type JValue } from "../../src/vm/heap/values.js";
import type { Vm } from "../../src/vm/vm.js";

/** A hash of all that the program can reach, in which objects are numbered in the order in which they are met. */
export function digestOf(vm: Vm) {
  const parts: unknown[] = [vm.clock.now, vm.clock.steps];
  const hash = createHash("sha1");
  const numbers = new Map<JObject, number>();
  const add = (value: JValue) => {
    if (isObject(value) && !numbers.has(value)) numbers.set(value, numbers.size);
    parts.push(isObject(value) ? `@${numbers.get(value)}` : value);
  };
  const started = [...vm.classes.all()].filter((type) => type.file && type.initialisation.state !== InitState.Pending);
  for (const type of started.sort((a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0))) {
    parts.push(type.name, type.initialisation.state);
    for (const { key, isStatic } of type.fields) if (isStatic) add(type.statics[key]);
  }
  for (const thread of vm.threads.all) {
    parts.push(thread.id, thread.blocker?.kind, thread.hasPermit, thread.seed);
    add(thread.object);
    for (let frame = thread.top; frame !== undefined; frame = frame.caller) {
      if (frame instanceof CodeFrame) parts.push(frame.step.code.method.name, frame.step.instruction?.id, frame.depth);
      const values =
        frame instanceof CodeFrame
          ? frame.step.code
              .liveAt(frame.step, frame.isCalling)
              .sort()
              .map((value) => frame.registers[value])
          : rootsOf(frame);
      values.forEach(add);
    }
  }
  for (const object of numbers.keys()) {
    const { type, header } = object;
    parts.push(
      type.name,
      header?.hash ?? 0,
      header?.owner?.id,
      header?.entries ?? 0,
      header?.waiters.map(({ id }) => id),
    );
    if (!(object instanceof JArray)) for (const { key } of type.instanceFields) add(object[key]);
    else if (Array.isArray(object.elements)) object.elements.forEach(add);
    else hash.update(bytesOf(object.elements));
  }
  return hash.update(parts.join()).digest("hex");
}
