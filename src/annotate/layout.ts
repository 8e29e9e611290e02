import { ascii, type Insertion } from "./insertion.js";
import { isAnnotation, isComment, type Node } from "./parser.js";
import type { Import } from "./unit.js";

/** What may follow a declaration on its line, and then the end of that line. */
const REST_OF_LINE = /(?:[ \t\f]|\/\*(?:(?!\*\/)[^\r\n])*\*\/)*(?:\/\/[^\r\n]*)?(?:\r\n?|\n)/y;

/**
 * On a line of its own below the declaration's other annotations, unless the declaration shares its line. The result
 * outlives the syntax tree, as does that of `importPlacer`.
 */
export function placeAnnotation(declaration: Node, text: string): (annotation: string) => Insertion {
  const parts = declaration.children.flatMap((child) => (child.type === "modifiers" ? child.children : child));
  const afterAnnotations = parts.find((part) => !isAnnotation(part) && !isComment(part))!;
  const anchor = indentBefore(afterAnnotations.startIndex, text) === undefined ? declaration : afterAnnotations;
  let next = declaration.nextNamedSibling;
  while (next && isComment(next)) next = next.nextNamedSibling;
  const isShared = next?.startPosition.row === anchor.startPosition.row;
  const at = anchor.startIndex;
  return (annotation) => (isShared ? { at, text: `${annotation} ` } : before(at, annotation, text));
}

export function importPlacer(imports: readonly Import[], root: Node, text: string): (name: string) => Insertion {
  const sorted = imports.filter(({ isStatic }) => !isStatic).sort((a, b) => (a.name < b.name ? -1 : 1));
  const header = imports.at(-1)?.end ?? root.children.find(({ type }) => type === "package_declaration")?.endIndex;
  const top = startOfFirstClass(root);
  return (name) => {
    const line = `import ${ascii(name)};`;
    const previous = sorted.findLast((other) => other.name < name);
    const next = sorted.find((other) => other.name >= name);
    // Imports often come in sorted groups. The neighbour with more in common is in the right group.
    if (next && (!previous || sharedLength(next.name, name) > sharedLength(previous.name, name))) {
      return before(next.start, line, text);
    }
    if (previous) return after(previous.end, line, text, false);
    return header === undefined ? before(top, line, text, true) : after(header, line, text, true);
  };
}

/** With the comments that belong to it, but not a licence above them. */
function startOfFirstClass(root: Node): number {
  let first = root.children.find((node) => !isComment(node))!;
  for (let above = first.previousSibling; above; above = above.previousSibling) {
    if (above.text.startsWith("/**")) return above.startIndex;
    if (above.endPosition.row < first.startPosition.row - 1) break;
    first = above;
  }
  return first.startIndex;
}

function before(index: number, addition: string, text: string, isSetApart = false): Insertion {
  const indent = indentBefore(index, text);
  if (indent === undefined) return { at: index, text: `${addition} ` };
  return { at: index - indent.length, text: indent + addition + lineEndNear(index, text).repeat(isSetApart ? 2 : 1) };
}

function after(index: number, addition: string, text: string, isSetApart: boolean): Insertion {
  REST_OF_LINE.lastIndex = index;
  if (!REST_OF_LINE.test(text)) return { at: index, text: ` ${addition}` };
  const lineEnd = lineEndNear(index, text);
  const indent = /^[ \t]*/.exec(text.slice(lineStart(index, text), index))![0];
  return { at: REST_OF_LINE.lastIndex, text: (isSetApart ? lineEnd : "") + indent + addition + lineEnd };
}

function lineStart(index: number, text: string): number {
  let start = index;
  while (start > 0 && text[start - 1] !== "\n" && text[start - 1] !== "\r") start--;
  return start;
}

/** Absent if something else comes first on the line. */
function indentBefore(index: number, text: string): string | undefined {
  const leading = text.slice(lineStart(index, text), index);
  return /^[ \t]*$/.test(leading) ? leading : undefined;
}

/** That of the line, or for a last line without one, that of the first. */
export function lineEndNear(index: number, text: string): string {
  return (/\r\n?|\n/.exec(text.slice(index)) ?? /\r\n?|\n/.exec(text))?.[0] ?? "\n";
}

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}
