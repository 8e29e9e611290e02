import { ACC_FINAL, ACC_PRIVATE, ACC_PUBLIC, ACC_STATIC, ACC_SYNTHETIC } from "../../classfile/access-flags.js";
import { unqualified } from "../../classfile/class-names.js";
import { lookUpMethod } from "../../vm/classes/members.js";
import { JClass, type JMethod } from "../../vm/classes/runtime-class.js";
import { addMethod } from "../../vm/dynamic/spun-classes.js";
import type { JObject, JValue } from "../../vm/heap/values.js";
import type { Vm } from "../../vm/vm.js";
import type { Statement } from "../driver.js";

export type StubStatement = Extract<Statement, { kind: "stub" }>;

/** How `answers` names a method. */
export function signatureOf({ name, descriptor }: Pick<JMethod, "name" | "descriptor">): string {
  return name + descriptor;
}

/** What a class that extends or implements the type must define, each signature once. */
export function abstractMethodsOf(type: JClass): JMethod[] {
  const found = new Map<string, JMethod>();
  for (const supertype of type.allSupertypes) {
    for (const method of supertype.methods) {
      if (!method.isAbstract || method.access & ACC_STATIC || found.has(signatureOf(method))) continue;
      const ofObject = type.isInterface ? type.ancestors[0].declaredMethod(method.name, method.descriptor) : undefined;
      const inherited = ofObject && ofObject.access & ACC_PUBLIC ? ofObject : lookUpMethod(type, method);
      if (inherited?.isAbstract) found.set(signatureOf(method), inherited);
    }
  }
  return [...found.values()];
}

export function zeroOf(type: string): JValue {
  return type === "V" ? undefined : type === "J" ? 0n : type.length === 1 ? 0 : null;
}

/** The generated classes. Like a lambda's, they hold no state and stay out of stack traces. */
export class Stubs {
  /** Is told of each call that a stub has no answer for. */
  onUnanswered: ((stub: JObject, method: JMethod) => void) | undefined = undefined;
  private readonly classes = new Map<string, JClass>();

  constructor(private readonly vm: Vm) {}

  /** An instance has a field for each answer, in the order of `answers`, as an anonymous class has for what it captures. */
  classOf(base: JClass, { answers }: StubStatement): JClass {
    const key = JSON.stringify([
      base.name,
      Object.entries(answers).map(([name, { kind }]) => [name, kind === "fresh"]),
    ]);
    let type = this.classes.get(key);
    if (type === undefined) this.classes.set(key, (type = this.generate(base, answers)));
    return type;
  }

  private generate(base: JClass, answers: StubStatement["answers"]): JClass {
    const { classes, heap } = this.vm;
    const object = classes.platform("java/lang/Object");
    const signatures = Object.keys(answers);
    const type = new JClass({
      name: `${unqualified(base.name)}$$Stub`,
      access: ACC_FINAL | ACC_SYNTHETIC,
      origin: { kind: "application" },
      superclass: base.isInterface ? object : base,
      interfaces: base.isInterface ? [base] : [],
      fields: signatures.map((signature, index) => ({
        access: ACC_PRIVATE | ACC_FINAL | ACC_SYNTHETIC,
        name: `answer$${index}`,
        descriptor: signature.slice(signature.lastIndexOf(")") + 1),
      })),
      hidden: { host: null, suffix: "0x0" },
    });
    for (const method of abstractMethodsOf(base)) {
      const index = signatures.indexOf(signatureOf(method));
      const zero = zeroOf(method.type.returns);
      const answer =
        index < 0
          ? (self: JObject): JValue => (this.onUnanswered?.(self, method), zero)
          : answers[signatures[index]].kind === "fresh"
            ? (): JValue => heap.allocate(object)
            : (self: JObject): JValue => self[type.fields[index].key];
      addMethod(type, method.name, method.descriptor, answer, ACC_PUBLIC);
    }
    return type;
  }
}
