import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Node, Parser } from "web-tree-sitter";

export type { Node };

/** Parses Java, and lends the tree to `use`. Its positions are those of `text`, but its own text is not: see `plain`. */
export type Parse = <T>(text: string, use: (root: Node) => T) => T;

/** Valid Java that the grammar refuses, and that parses once these parts are blank. None of them declares a member. */
const UNKNOWN_SYNTAX = new RegExp(
  [
    /\bmodule(?<=\bimport[ \t]+module)(?=[ \t]+\w)/, // import module java.base;
    /(?:@[\w.$]*[\w$]\s*){1,8}?(?=\.\.\.)/, // Object @Nullable ... values
    /,(?<=\s_\s*,)\s*[\w.$]+(?:<[?, ]+>)?\s+_(?=\s*(?:,|->|:|when\b))/, // case A _, B _ ->
    /(?<=\b(?:case|instanceof) )(?:[\w$]+\.)+(?=[\w$]+\()/, // case Shape.Circle(var radius) ->
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

let loading: Promise<Parser> | undefined;

export async function loadParser(): Promise<Parse> {
  const parser = await (loading ??= start());
  return (text, use) => {
    const tree = parser.parse(plain(text))!;
    try {
      return use(tree.rootNode);
    } finally {
      tree.delete();
    }
  };
}

async function start(): Promise<Parser> {
  const { Language, Parser } = await import("web-tree-sitter");
  await Parser.init();
  // The build puts the grammar beside the bundle. Unbundled, it is in its package.
  const shipped = new URL("tree-sitter-java.wasm", import.meta.url);
  const grammar = existsSync(shipped)
    ? shipped
    : createRequire(import.meta.url).resolve("@vscode/tree-sitter-wasm/wasm/tree-sitter-java.wasm");
  return new Parser().setLanguage(await Language.load(readFileSync(grammar)));
}

/**
 * Replaces what the grammar does not know by text of the same length. Outside comments and literals, whatever is not
 * ASCII is part of a name, so the code page does not matter.
 */
function plain(text: string): string {
  return (
    text
      .replace(/\\\\|\\u+([\da-fA-F]{4})/g, (escape, code: string | undefined) =>
        code !== undefined && /[\w$\x80-\uffff]/.test(fromHex(code)) ? "$".repeat(escape.length) : escape,
      )
      .replace(/[\0\x80-\uffff]/g, "$")
      .replace(/\r(?!\n)/g, "\n")
      .replace(/\cZ$/, " ")
      // As a call of a method, `super()` may follow other statements, which Java 25 allows.
      .replace(/(?<!>\s?)\b(?:this|super)(?=\s*\()/g, (word) => word.toUpperCase())
      .replace(UNKNOWN_SYNTAX, (syntax) => syntax.replace(/\S/g, " "))
  );
}

/** The name that a node spells, simple or qualified, with its Unicode escapes resolved (JLS 3.3). */
export function nameAt(node: Node, text: string): string {
  if (node.childCount === 0) {
    return text.slice(node.startIndex, node.endIndex).replace(/\\u+(\w{4})/g, (_, code: string) => fromHex(code));
  }
  return node.namedChildren
    .filter(({ type }) => /identifier$|^(?:generic|annotated)_type$/.test(type))
    .map((part) => nameAt(part, text))
    .join(".");
}

function fromHex(code: string): string {
  return String.fromCharCode(parseInt(code, 16));
}

export function isComment(node: Node): boolean {
  return node.type.endsWith("_comment");
}

export function isAnnotation(node: Node): boolean {
  return node.type === "annotation" || node.type === "marker_annotation";
}

/** The line of the first thing that does not parse, from 1. */
export function syntaxErrorLine(root: Node): number | undefined {
  if (!root.hasError) return undefined;
  let node = root;
  for (let next: Node | undefined = root; next; next = next.children.find((child) => child.hasError)) node = next;
  return node.startPosition.row + 1;
}
