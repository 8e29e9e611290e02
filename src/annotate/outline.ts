import { isAnnotation, nameAt, type Node } from "./parser.js";

/** A parameter's type after erasure, with its name as the source spells it. */
export interface WrittenType {
  readonly name: string;
  readonly dimensions: number;
}

export interface FieldDeclaration {
  readonly node: Node;
  /** Several, for `int a, b;`. */
  readonly names: readonly string[];
}

export interface MethodDeclaration {
  readonly node: Node;
  readonly name: string;
  readonly parameters: readonly WrittenType[];
}

export interface TypeDeclaration {
  /** Empty for an anonymous class. */
  readonly name: string;
  /** For a local or anonymous class, the outermost statement or field around it, if that is a simple one. */
  readonly statement: Node | undefined;
  readonly fields: FieldDeclaration[];
  readonly methods: MethodDeclaration[];
  readonly members: TypeDeclaration[];
  /** Local and anonymous classes, in the order of the source. */
  readonly locals: TypeDeclaration[];
}

/** The erasure of each type variable in scope. */
type Variables = ReadonlyMap<string, string>;

export const TYPE_DECLARATIONS = ["class", "interface", "enum", "record", "annotation_type"].map(
  (kind) => `${kind}_declaration`,
);
const SIMPLE_STATEMENT =
  /^(?:(?:expression|return|throw)_statement|(?:local_variable|field)_declaration|enum_constant)$/;

/** The classes of a file, as the members of one that stands for the file. */
export function outline(root: Node, text: string): TypeDeclaration {
  return new Outliner(text).type("", root, new Map(), undefined);
}

/** Those on a declaration. */
export function annotationsOf(declaration: Node): Node[] {
  return declaration.children
    .flatMap((child) => (child.type === "modifiers" ? child.children : child))
    .filter(isAnnotation);
}

class Outliner {
  constructor(private readonly text: string) {}

  type(name: string, body: Node, variables: Variables, statement: Node | undefined): TypeDeclaration {
    const type: TypeDeclaration = { name, statement, fields: [], methods: [], members: [], locals: [] };
    const nodes = body.namedChildren.flatMap((node) =>
      node.type === "enum_body_declarations" ? node.namedChildren : node,
    );
    for (const node of nodes) {
      const scope = this.withVariablesOf(node, variables);
      if (TYPE_DECLARATIONS.includes(node.type)) {
        type.members.push(this.namedType(node, variables, undefined));
        continue;
      }
      if (node.type === "field_declaration" || node.type === "constant_declaration") {
        type.fields.push({ node, names: node.childrenForFieldName("declarator").map((each) => this.nameOf(each)) });
      } else if (node.type === "method_declaration") {
        type.methods.push({ node, name: this.nameOf(node), parameters: this.parameters(node, scope) });
      }
      type.locals.push(...this.localsIn(node, scope));
    }
    return type;
  }

  private namedType(node: Node, variables: Variables, statement: Node | undefined): TypeDeclaration {
    const body = node.childForFieldName("body")!;
    return this.type(this.nameOf(node), body, this.withVariablesOf(node, variables), statement);
  }

  private localsIn(member: Node, variables: Variables): TypeDeclaration[] {
    const locals: TypeDeclaration[] = [];
    let end = 0;
    for (const node of member.descendantsOfType([...TYPE_DECLARATIONS, "class_body"])) {
      if (node.startIndex < end) continue;
      end = node.endIndex;
      const isAnonymous = node.type === "class_body";
      let statement = isAnonymous ? undefined : node;
      for (let around = node; around.id !== member.id;) {
        around = around.parent!;
        if (SIMPLE_STATEMENT.test(around.type)) statement = around;
        else if (around.type === "lambda_expression") statement = undefined;
      }
      locals.push(isAnonymous ? this.type("", node, variables, statement) : this.namedType(node, variables, statement));
    }
    return locals;
  }

  private parameters(method: Node, variables: Variables): WrittenType[] {
    return method.childForFieldName("parameters")!.namedChildren.flatMap((parameter) => {
      const isVarargs = parameter.type === "spread_parameter";
      if (!isVarargs && parameter.type !== "formal_parameter") return [];
      // With an annotation before it, the grammar takes the receiver for a parameter.
      if (!isVarargs && this.nameOf(parameter) === "this") return [];
      const type = parameter.namedChildren.find((child) => /_type$|type_identifier$/.test(child.type))!;
      const name = this.typeName(type.childForFieldName("element") ?? type);
      const brackets = [type, parameter].flatMap((node) => node.childForFieldName("dimensions")?.children ?? []);
      const dimensions = brackets.filter((token) => token.type === "[").length + Number(isVarargs);
      return { name: variables.get(name) ?? name, dimensions };
    });
  }

  /** A type variable erases to its first bound (JLS 4.6), which may be another variable. */
  private withVariablesOf(declaration: Node, outer: Variables): Variables {
    const bounds = new Map<string, string>();
    for (const { type, namedChildren } of declaration.childForFieldName("type_parameters")?.namedChildren ?? []) {
      if (type !== "type_parameter") continue;
      const name = namedChildren.find((child) => child.type === "type_identifier")!;
      const bound = namedChildren.find((child) => child.type === "type_bound")?.namedChildren.find((n) => !n.isExtra);
      bounds.set(nameAt(name, this.text), bound ? this.typeName(bound) : "java.lang.Object");
    }
    const variables = new Map(outer);
    for (const name of bounds.keys()) {
      let erasure = name;
      for (let steps = 0; steps < bounds.size; steps++) erasure = bounds.get(erasure) ?? erasure;
      variables.set(name, outer.get(erasure) ?? erasure);
    }
    return variables;
  }

  private typeName(type: Node): string {
    return /^(?:integral|floating_point)_type$/.test(type.type) ? type.text : nameAt(type, this.text);
  }

  private nameOf(declaration: Node): string {
    const name = declaration.childForFieldName("name");
    return name ? nameAt(name, this.text) : "";
  }
}
