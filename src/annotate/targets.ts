import type { InferredField, InferredMethod } from "../lint/inferred.js";
import { Identifier, type Members } from "./identify.js";
import { outline, type TypeDeclaration } from "./outline.js";
import type { Node } from "./parser.js";
import { hasGuardedBy, type Unit } from "./unit.js";

/** A declaration that is to get an annotation. */
export interface Target {
  readonly node: Node;
  readonly kind: "field" | "method";
  readonly member: string;
  readonly guard: string;
}

/** Sorts the annotatable members of one file's classes into those to annotate, those done and those to skip. */
export class Targets {
  readonly open: Target[] = [];
  readonly skipped: { readonly member: string; readonly cause: string }[] = [];
  /** The source has an annotation that the class file lacks. */
  hasAnnotated = false;
  private readonly identifier: Identifier;

  constructor(
    root: Node,
    private readonly text: string,
    unit: Unit,
    classes: readonly string[],
    members: Members,
  ) {
    this.identifier = new Identifier(outline(root, text), unit, members);
    for (const name of classes) {
      const { fields, methods } = members.get(name)!;
      const type = this.only(this.identifier.types(name), name);
      if (type === undefined) continue;
      this.addFields(
        type,
        fields.filter(({ annotatable }) => annotatable),
      );
      for (const method of methods) if (method.annotatable) this.addMethod(type, method);
    }
  }

  private addFields(type: TypeDeclaration, fields: readonly InferredField[]): void {
    const guards = new Map(fields.map(({ name, guard }) => [name, guard]));
    const declarations = new Map(type.fields.flatMap((each) => each.names.map((name) => [name, each] as const)));
    for (const field of fields) {
      const member = `${field.class}.${field.name}`;
      const declaration = declarations.get(field.name);
      if (declaration === undefined) this.only([], member);
      if (declaration === undefined || this.isAnnotated(declaration.node)) continue;
      const other = declaration.names.find((name) => guards.get(name) !== field.guard);
      if (other !== undefined) {
        this.skipped.push({
          member,
          cause: `it is declared together with ${other}, which does not get the same guard`,
        });
      } else if (declaration.names[0] === field.name) {
        this.open.push({ node: declaration.node, kind: "field", member, guard: field.guard! });
      }
    }
  }

  private addMethod(type: TypeDeclaration, method: InferredMethod): void {
    const member = `${method.class}.${method.name}()`;
    const node = this.only(this.identifier.methods(type, method), member)?.node;
    if (node && !this.isAnnotated(node)) this.open.push({ node, kind: "method", member, guard: method.requires[0] });
  }

  private isAnnotated(declaration: Node): boolean {
    const isAnnotated = hasGuardedBy(declaration, this.text);
    this.hasAnnotated ||= isAnnotated;
    return isAnnotated;
  }

  private only<T>(candidates: readonly T[], member: string): T | undefined {
    if (candidates.length === 1) return candidates[0];
    const cause =
      candidates.length === 0
        ? "its declaration was not found"
        : `it could be any of ${candidates.length} declarations`;
    this.skipped.push({ member, cause });
    return undefined;
  }
}
