import type { InferredField, InferredMethod, InferResult } from "../lint/inferred.js";
import { Identifier, membersOf } from "./identify.js";
import { outline, type TypeDeclaration } from "./outline.js";
import { loadParser, nameAt, type Node } from "./parser.js";
import { hasGuardedBy, readUnit } from "./unit.js";
import { usesIn } from "./uses.js";

/** Offsets into a text, in UTF-16 code units. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** What was inferred of a field or a method, and where its source has it. */
export interface SourceMember {
  readonly inferred: InferredField | InferredMethod;
  /** The name in its declaration. */
  readonly name: Span;
  /** The declaration, without a method's body. The fields of `int a, b;` share one. */
  readonly head: Span;
  /** Where the same file names it without a receiver, or on `this`. */
  readonly uses: readonly Span[];
  /** The source has a `@GuardedBy` on it, even one that the class file does not keep. */
  readonly isAnnotated: boolean;
}

/** Finds the members of `result` that a Java source declares, in its order. One that is in doubt is left out. */
export async function findMembers(
  text: string,
  result: Pick<InferResult, "fields" | "methods">,
): Promise<SourceMember[]> {
  const members = membersOf(result);
  const parse = await loadParser();
  return parse(text, (root) => {
    if (root.hasError) return [];
    const file = outline(root, text);
    const identifier = new Identifier(file, readUnit(root, text), members);
    const uses = usesIn(root, file, text);
    const place = (inferred: SourceMember["inferred"], declaration: Node, name: Node): SourceMember => ({
      inferred,
      name: spanOf(name),
      head: { start: declaration.startIndex, end: endOfHead(declaration) },
      uses: (uses.get(name.id) ?? []).map(spanOf),
      isAnnotated: hasGuardedBy(declaration, text),
    });
    const placeField = (type: TypeDeclaration, field: InferredField): SourceMember[] =>
      type.fields.flatMap(({ node }) =>
        node
          .childrenForFieldName("declarator")
          .map((declarator) => declarator.childForFieldName("name")!)
          .filter((name) => nameAt(name, text) === field.name)
          .map((name) => place(field, node, name)),
      );
    const placeMethod = (type: TypeDeclaration, method: InferredMethod): SourceMember[] =>
      sole(identifier.methods(type, method)).map(({ node }) => place(method, node, node.childForFieldName("name")!));
    return [...members]
      .flatMap(([name, { fields, methods }]) =>
        sole(identifier.types(name)).flatMap((type) => [
          ...fields.flatMap((field) => placeField(type, field)),
          ...methods.flatMap((method) => placeMethod(type, method)),
        ]),
      )
      .sort((a, b) => a.name.start - b.name.start);
  });
}

function sole<T>(candidates: readonly T[]): readonly T[] {
  return candidates.length === 1 ? candidates : [];
}

function spanOf({ startIndex, endIndex }: Node): Span {
  return { start: startIndex, end: endIndex };
}

function endOfHead(declaration: Node): number {
  return (declaration.childForFieldName("body")?.previousSibling ?? declaration).endIndex;
}
