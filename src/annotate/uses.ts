import type { TypeDeclaration } from "./outline.js";
import { nameAt, type Node } from "./parser.js";

/** An identifier under one of these is no use of a member. */
const OTHER_NAMES =
  /^(?:scoped_identifier|(?:package|import)_declaration|(?:labeled|break|continue)_statement|switch_label|element_value_pair)$/;

/**
 * The identifiers that stand for a member of a class around them (JLS 6.5.6.1, 15.12.1), by the id of the name in its
 * declaration. Types are not known, so a use on any receiver but `this` is left out.
 */
export function usesIn(root: Node, file: TypeDeclaration, text: string): Map<number, Node[]> {
  const scopes = new Scopes(file, text);
  const uses = new Map<number, Node[]>();
  const identifiers = root.descendantsOfType("identifier").filter((node) => scopes.names.has(nameAt(node, text)));
  const variables = identifiers.filter(declaresVariable);
  for (const node of identifiers) {
    const declared = scopes.resolve(node, variables);
    if (declared === undefined) continue;
    if (!uses.has(declared.id)) uses.set(declared.id, []);
    uses.get(declared.id)!.push(node);
  }
  return uses;
}

class Scopes {
  readonly names = new Set<string>();
  /** By the id of the class's body. */
  private readonly types = new Map<number, TypeDeclaration>();

  constructor(
    file: TypeDeclaration,
    private readonly text: string,
  ) {
    const all = [file];
    for (const type of all) {
      all.push(...type.members, ...type.locals);
      for (const { node } of [...type.fields, ...type.methods]) this.types.set(node.parent!.id, type);
      for (const { names } of type.fields) for (const name of names) this.names.add(name);
      for (const { name } of type.methods) this.names.add(name);
    }
  }

  resolve(use: Node, variables: readonly Node[]): Node | undefined {
    const parent = use.parent!;
    const name = nameAt(use, this.text);
    const isCall = parent.type === "method_invocation" && isField(use, "name");
    const receiver = isCall || isField(use, "field") ? parent.childForFieldName("object") : null;
    if (receiver !== null && receiver.type !== "this") return undefined;
    if (!isCall && (isField(use, "name") || declaresVariable(use) || OTHER_NAMES.test(parent.type))) return undefined;
    if (parent.type === "method_reference" && use.previousSibling !== null) return undefined;
    // A variable of that name anywhere before it in the member counts as hiding the field, whatever its block.
    const isHiddenIn = (member: Node): boolean =>
      variables.some(
        (each) =>
          each.startIndex >= member.startIndex && each.startIndex < use.startIndex && nameAt(each, this.text) === name,
      );
    for (let member = use, body: Node | null = parent; body; member = body, body = body.parent) {
      const type = this.types.get(body.id);
      if (type && isCall && type.methods.some((method) => method.name === name)) return calledIn(type, name, parent);
      const field = isCall ? undefined : type?.fields.find(({ names }) => names.includes(name));
      if (field) {
        const declarator = field.node.childrenForFieldName("declarator")[field.names.indexOf(name)];
        return receiver === null && isHiddenIn(member) ? undefined : declarator.childForFieldName("name")!;
      }
      if (receiver !== null && /^(?:class|enum|interface)_body$/.test(body.type)) return undefined;
    }
    return undefined;
  }
}

function calledIn(type: TypeDeclaration, name: string, call: Node): Node | undefined {
  const arity = call.childForFieldName("arguments")!.namedChildren.filter((node) => !node.isExtra).length;
  const namesakes = type.methods.filter((method) => method.name === name && method.parameters.length === arity);
  return namesakes.length === 1 ? namesakes[0].node.childForFieldName("name")! : undefined;
}

function isField(node: Node, field: string): boolean {
  return node.parent!.childForFieldName(field)?.id === node.id;
}

/** A parameter, a local variable or a pattern's binding. */
function declaresVariable(node: Node): boolean {
  const { type, parent } = node.parent!;
  if (type === "variable_declarator")
    return isField(node, "name") && !/^(?:field|constant)_declaration$/.test(parent!.type);
  if (type === "lambda_expression") return isField(node, "parameters");
  if (/^(?:inferred_parameters|type_pattern|record_pattern_component)$/.test(type)) return true;
  return /parameter$|^(?:resource|enhanced_for_statement|instanceof_expression)$/.test(type) && isField(node, "name");
}
