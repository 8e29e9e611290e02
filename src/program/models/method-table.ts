import type { MemberRef } from "../../classfile/constant-pool.js";
import { type Hierarchy, OBJECT } from "../hierarchy.js";

/** Says `is` of the named methods of the named types and of their subtypes. Both lists are separated by spaces. */
export interface MethodModel<Fact> {
  readonly types: string;
  readonly methods: string;
  readonly is: Fact;
}

export function words(list: string): string[] {
  return list.trim().split(/\s+/);
}

/** Class names as class files spell them. */
export function typeNames(list: string): string[] {
  return words(list.replaceAll(".", "/"));
}

/** Looks up what is known of a method. The first model that matches wins. */
export class MethodTable<Fact> {
  private readonly byName = new Map<string, { types: readonly string[]; fact: Fact }[]>();

  constructor(
    models: readonly MethodModel<Fact>[],
    private readonly hierarchy: Hierarchy,
  ) {
    for (const model of models) {
      const entry = { types: typeNames(model.types), fact: model.is };
      for (const name of words(model.methods)) this.byName.set(name, [...(this.byName.get(name) ?? []), entry]);
    }
  }

  get names(): Iterable<string> {
    return this.byName.keys();
  }

  /** What is known of the methods of this name, whatever their type. */
  factsOf(name: string): Fact[] {
    return this.byName.get(name)?.map(({ fact }) => fact) ?? [];
  }

  get({ owner, name }: Pick<MemberRef, "owner" | "name">): Fact | undefined {
    const models = this.byName.get(name);
    if (models === undefined) return undefined;
    const supertypes = this.hierarchy.supertypes(owner);
    for (const { types, fact } of models)
      for (const type of types) if (type === OBJECT || supertypes.has(type)) return fact;
    return undefined;
  }
}
