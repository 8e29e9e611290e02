import { XMLParser, XMLValidator } from "fast-xml-parser";
import { FormatError } from "../../classfile/format-error.js";

/** An element's text, or its children by name. */
export type Xml = string | { readonly [name: string]: Xml | readonly Xml[] | undefined };

const parser = new XMLParser({ parseTagValue: false, ignoreDeclaration: true, removeNSPrefix: true });

export function parseXml(text: string): Xml {
  try {
    return parser.parse(text) as Xml;
  } catch (error) {
    throw new FormatError(`it is not well-formed XML: ${(error as Error).message}`);
  }
}

/** The parser forgives much, which suits a library's POM but would hide a mistake in the user's own. */
export function checkXml(text: string): void {
  const verdict = XMLValidator.validate(text.trimStart());
  if (verdict === true) return;
  const skipped = text.slice(0, text.length - text.trimStart().length).split("\n").length - 1;
  throw new FormatError(`it is not well-formed XML: line ${verdict.err.line + skipped}: ${verdict.err.msg}`);
}

/** The elements at a path such as `build/plugins/plugin`, in which `*` stands for any name. */
export function elements(from: Xml | readonly Xml[] | undefined, path: string): Xml[] {
  const childrenOf = (node: Xml, name: string): readonly Xml[] => {
    if (typeof node === "string") return [];
    const names = name === "*" ? Object.keys(node) : Object.hasOwn(node, name) ? [name] : [];
    return names.flatMap((each) => node[each] ?? []);
  };
  const start = ([] as Xml[]).concat(from ?? []);
  return path.split("/").reduce((nodes, name) => nodes.flatMap((node) => childrenOf(node, name)), start);
}

export function texts(from: Xml | readonly Xml[] | undefined, path: string): string[] {
  return elements(from, path).filter((node) => typeof node === "string");
}

export function text(from: Xml | readonly Xml[] | undefined, path: string): string | undefined {
  return texts(from, path).at(0);
}
