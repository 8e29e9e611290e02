import { javaTypeOf, parseMethodType } from "../classfile/descriptor.js";
import type { InferredField, InferredMethod, InferResult } from "../lint/inferred.js";
import { indexBy } from "../program/group-by.js";
import type { MethodDeclaration, TypeDeclaration, WrittenType } from "./outline.js";
import { lastPart, type Unit } from "./unit.js";

/** The members of each class, by binary name. */
export type Members = ReadonlyMap<string, { fields: InferredField[]; methods: InferredMethod[] }>;

export function membersOf(result: Pick<InferResult, "fields" | "methods">): Members {
  const fields = indexBy(result.fields, (field) => field.class);
  const methods = indexBy(result.methods, (method) => method.class);
  const classes = [...new Set([...fields.keys(), ...methods.keys()])];
  return new Map(classes.map((name) => [name, { fields: fields.get(name) ?? [], methods: methods.get(name) ?? [] }]));
}

/**
 * Finds the declarations that compiled classes and methods come from. Each answer lists all that could be meant, so
 * only a list of one is certain.
 */
export class Identifier {
  constructor(
    private readonly file: TypeDeclaration,
    private readonly unit: Unit,
    private readonly members: Members,
  ) {}

  types(binaryName: string): TypeDeclaration[] {
    const prefix = this.unit.packageName && `${this.unit.packageName}.`;
    return binaryName.startsWith(prefix) ? this.below(this.file, prefix, binaryName) : [];
  }

  methods(type: TypeDeclaration, method: InferredMethod): MethodDeclaration[] {
    const wanted = parseMethodType(method.descriptor).parameters.map(writtenForm);
    const fitting = (fits: (written: string, compiled: string) => boolean): MethodDeclaration[] =>
      type.methods.filter(
        ({ name, parameters }) =>
          name === method.name &&
          parameters.length === wanted.length &&
          parameters.every((each, at) => each.dimensions === wanted[at].dimensions && fits(each.name, wanted[at].name)),
      );
    const bySimpleName = fitting((written, compiled) => lastPart(dotted(written)) === lastPart(compiled));
    if (bySimpleName.length < 2) return bySimpleName;
    const byFullName = fitting((written, compiled) => `.${compiled}`.endsWith(`.${dotted(this.imported(written))}`));
    // Beside `m(java.awt.List)`, the `List` of `m(List)` has to be another one.
    const isSpeltOut = ({ name }: WrittenType, at: number): boolean =>
      dotted(this.imported(name)) === wanted[at].name ||
      byFullName.every((other) => other.parameters[at].name === name);
    const speltOut = byFullName.filter(({ parameters }) => parameters.every(isSpeltOut));
    return [speltOut, byFullName].find((methods) => methods.length > 0) ?? bySimpleName;
  }

  private imported(name: string): string {
    const [head] = name.split(".", 1);
    const found = this.unit.imports.find((each) => lastPart(each.name) === head);
    return found ? found.name + name.slice(head.length) : name;
  }

  /** The classes in `outer` have binary names that start with `prefix` (JLS 13.1). A name may hold a `$` of its own. */
  private below(outer: TypeDeclaration, prefix: string, binaryName: string): TypeDeclaration[] {
    const number = /^\d*/.exec(binaryName.slice(prefix.length))![0];
    const names = new Set((number === "" ? outer.members : outer.locals).map(({ name }) => name));
    return [...names].flatMap((name) => {
      const own = prefix + number + name;
      if (own !== binaryName && !binaryName.startsWith(`${own}$`)) return [];
      const found =
        number === "" ? outer.members.filter((each) => each.name === name) : this.locals(outer, prefix, own, name);
      return own === binaryName ? found : found.flatMap((type) => this.below(type, `${own}$`, binaryName));
    });
  }

  /**
   * Compilers number local classes in an order of their own: javac takes the arguments of a call before its receiver,
   * and lambdas last. So the members decide, and the number only between twins whose order is beyond doubt.
   */
  private locals(outer: TypeDeclaration, prefix: string, binaryName: string, name: string): TypeDeclaration[] {
    const namesakes = outer.locals.filter((type) => type.name === name);
    const candidates = this.withMembersOf(binaryName, namesakes);
    if (candidates.length < 2 || !areNumberedInOrder(candidates)) return candidates;
    const twins = [...this.members.keys()]
      .filter((other) => other.startsWith(prefix) && /^\d+(.*)/s.exec(other.slice(prefix.length))?.[1] === name)
      .filter((other) => this.withMembersOf(other, namesakes).some((type) => candidates.includes(type)))
      .sort((a, b) => parseInt(a.slice(prefix.length)) - parseInt(b.slice(prefix.length)));
    const position = twins.indexOf(binaryName);
    return twins.length === candidates.length && position >= 0 ? [candidates[position]] : candidates;
  }

  private withMembersOf(binaryName: string, types: readonly TypeDeclaration[]): TypeDeclaration[] {
    const { fields = [], methods: all = [] } = this.members.get(binaryName) ?? {};
    const methods = all.filter(({ name }) => !name.startsWith("<"));
    const fieldNames = (type: TypeDeclaration): string[] => type.fields.flatMap(({ names }) => names);
    const complete = types.filter(
      (type) =>
        fields.every(({ name }) => fieldNames(type).includes(name)) &&
        methods.every((method) => this.methods(type, method).length > 0),
    );
    const exact = complete.filter(
      (type) => fieldNames(type).length === fields.length && type.methods.length === methods.length,
    );
    return exact.length > 0 ? exact : complete;
  }
}

/** Every compiler takes statements in order, and fields too, but not all take fields and methods in the same order. */
function areNumberedInOrder(types: readonly TypeDeclaration[]): boolean {
  const statements = types.flatMap(({ statement }) => statement ?? []);
  const areFields = statements.map(({ type }) => type === "field_declaration" || type === "enum_constant");
  return new Set(statements.map(({ id }) => id)).size === types.length && new Set(areFields).size === 1;
}

function writtenForm(descriptor: string): WrittenType {
  const element = descriptor.replace(/^\[+/, "");
  return { name: javaTypeOf(element, dotted), dimensions: descriptor.length - element.length };
}

/** Makes `a/Outer$1Local` and `a.Outer.Local` alike. */
function dotted(name: string): string {
  return name.replace(/\/|\$\d*/g, ".");
}
