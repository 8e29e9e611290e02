import { annotationsOf, TYPE_DECLARATIONS } from "./outline.js";
import { nameAt, type Node } from "./parser.js";

export const GUARDED_BY = "GuardedBy";

export interface Import {
  /** With `.*` for an import on demand. */
  readonly name: string;
  readonly isStatic: boolean;
  readonly start: number;
  readonly end: number;
}

/** A type named `GuardedBy` that a source declares. */
export interface DeclaredFlavour {
  readonly name: string;
  readonly packageName: string;
  /** Where it can be used. Nowhere, if it is no annotation that takes a guard. */
  readonly access: "public" | "package" | "file" | "none";
  /** Its `@Target` allows these. */
  readonly onFields: boolean;
  readonly onMethods: boolean;
  /** Its simple name reaches every member in its file. */
  readonly isInScope: boolean;
}

/** What a compilation unit says about names. It outlives the syntax tree. */
export interface Unit {
  readonly packageName: string;
  readonly imports: readonly Import[];
  readonly declared: DeclaredFlavour | undefined;
  /** Each `@GuardedBy`, simple or qualified, as it is spelt. */
  readonly uses: readonly string[];
}

export function readUnit(root: Node, text: string): Unit {
  const clause = root.children.find(({ type }) => type === "package_declaration");
  const packageName = clause ? nameAt(clause, text) : "";
  const imports = root.children
    .filter(({ type }) => type === "import_declaration")
    .map((node) => ({
      name: nameAt(node, text) + (node.children.some(({ type }) => type === "asterisk") ? ".*" : ""),
      isStatic: node.children.some(({ type }) => type === "static"),
      start: node.startIndex,
      end: node.endIndex,
    }));
  if (!text.includes(GUARDED_BY)) return { packageName, imports, declared: undefined, uses: [] };
  const namesake = root.descendantsOfType(TYPE_DECLARATIONS).find((node) => declaredName(node, text) === GUARDED_BY);
  const uses = root
    .descendantsOfType(["annotation", "marker_annotation"])
    .map((annotation) => declaredName(annotation, text))
    .filter(isGuardedBy);
  return { packageName, imports, declared: namesake && describe(namesake, packageName, text), uses };
}

export function hasGuardedBy(declaration: Node, text: string): boolean {
  return annotationsOf(declaration).some((annotation) => isGuardedBy(declaredName(annotation, text)));
}

export function isGuardedBy(name: string): boolean {
  return lastPart(name) === GUARDED_BY;
}

export function lastPart(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}

export function qualified(packageName: string, name: string): string {
  return packageName === "" ? name : `${packageName}.${name}`;
}

function declaredName(node: Node, text: string): string {
  const name = node.childForFieldName("name");
  return name ? nameAt(name, text) : "";
}

function describe(declaration: Node, packageName: string, text: string): DeclaredFlavour {
  const nest: Node[] = [];
  for (let node: Node | null = declaration; node; node = node.parent) {
    if (TYPE_DECLARATIONS.includes(node.type)) nest.unshift(node);
  }
  const has = (node: Node, modifier: string): boolean =>
    node.firstChild?.type === "modifiers" && node.firstChild.children.some(({ type }) => type === modifier);
  const takesGuard = declaration
    .descendantsOfType("annotation_type_element_declaration")
    .some((element) => declaredName(element, text) === "value");
  const target = annotationsOf(declaration).find((each) => lastPart(declaredName(each, text)) === "Target")?.text;
  const topLevel = declaration.tree.rootNode.children.filter(({ type }) => TYPE_DECLARATIONS.includes(type));
  const hidden = nest.some((node) => has(node, "private")) ? "file" : "package";
  return {
    name: qualified(packageName, nest.map((node) => declaredName(node, text)).join(".")),
    packageName,
    access: !takesGuard ? "none" : nest.every((node) => has(node, "public")) ? "public" : hidden,
    onFields: target?.includes("FIELD") ?? true,
    onMethods: target?.includes("METHOD") ?? true,
    isInScope: nest.length === 1 || (nest.length === 2 && topLevel.length === 1),
  };
}
