import { referencesHeldAtCalls } from "../../ir/build.js";
import type { Body, Value } from "../../ir/instruction.js";
import type { JMethod } from "../classes/runtime-class.js";

const WEAK_CLASSES = /^java\/lang\/ref\/|Weak/;

/**
 * An object that is not used again may be collected (JLS 12.6.1), but `java` keeps it while a variable of an interpreted
 * frame holds it, and programs rely on that. Only methods that deal with collection pay for the same here.
 */
export function heldReferences({ owner, member, synthetic }: JMethod, body: Body): Map<number, Value[]> | undefined {
  if (owner.origin.kind === "platform" || synthetic || !owner.file || !member?.code) return undefined;
  const dealsWithCollection = body.instructions.some(
    ({ op, operand }) =>
      op === "invoke" && (/gc$|^gc/i.test(operand.method.name) || WEAK_CLASSES.test(operand.method.owner)),
  );
  return dealsWithCollection ? referencesHeldAtCalls(owner.file, member) : undefined;
}
