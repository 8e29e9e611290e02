import type { JClass } from "../classes/runtime-class.js";
import type { JObject, SlotKey } from "./values.js";

/** Makes an object whose fields are all zero. */
export type Shape = new (type: JClass, epoch: number) => JObject;

const shapes = new Map<string, Shape>();
const keys: SlotKey[] = [];

export function keyOfSlot(slot: number): SlotKey {
  // Going through a property makes V8 intern the string, which keyed accesses need to be quick.
  return (keys[slot] ??= Object.keys({ [`f${slot}`]: 0 })[0] as SlotKey);
}

/** Classes whose fields have the same kinds share a constructor, and so a hidden class in V8. */
export function shapeFor(descriptors: readonly string[]): Shape {
  const zeros = descriptors.map(zeroText);
  const signature = zeros.join();
  let shape = shapes.get(signature);
  if (shape === undefined) {
    const fields = zeros.map((zero, slot) => `this.f${slot}=${zero};`).join("");
    shape = generate<Shape>(["type", "epoch"], `this.type=type;this.epoch=epoch;this.header=null;${fields}`);
    shapes.set(signature, shape);
  }
  return shape;
}

function zeroText(descriptor: string): string {
  if (descriptor.length > 1) return "null";
  return descriptor === "J" ? "0n" : descriptor === "D" || descriptor === "F" ? "0.0" : "0";
}

/**
 * The one place where text becomes code. Callers build the text from numbers and their own fixed fragments: whatever
 * comes from a class file is passed to the code as a value.
 */
export function generate<Code>(parameters: readonly string[], body: string): Code {
  // eslint-disable-next-line @typescript-eslint/no-implied-eval
  return new Function(...parameters, `"use strict";${body}`) as Code;
}
