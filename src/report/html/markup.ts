import { printable } from "../escape.js";

/** HTML that is safe to emit. Only `markup` makes it from text, so nothing reaches the page unescaped by oversight. */
export class Markup {
  constructor(readonly source: string) {}
}

type Part = Markup | string | number | false | undefined | readonly Part[];

const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/**
 * A template in which strings are text, in an element or between double quotes. Its own line breaks and the
 * indentation after them are dropped. It is not named `html`, as Prettier would then put white space into excerpts.
 */
export function markup(template: TemplateStringsArray, ...parts: readonly Part[]): Markup {
  return new Markup(template.map((piece, index) => piece.replace(/\n\s*/g, "") + render(parts[index])).join(""));
}

export const NEWLINE = new Markup("\n");

function render(part: Part): string {
  if (part === false || part === undefined) return "";
  if (part instanceof Markup) return part.source;
  if (typeof part === "object") return part.map(render).join("");
  return printable(String(part)).replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

/** The Markdown that rules are documented in: paragraphs, lists and code spans. Anything else stays as it is typed. */
export function prose(text: string): Markup {
  const inline = (line: string): Part =>
    line
      .replace(/\s+/g, " ")
      .split(/`([^`]+)`/)
      .map((piece, index) => (index % 2 === 0 ? piece : markup`<code>${piece}</code>`));
  const blocks = text
    .trim()
    .split(/\n\s*\n/)
    .map((block) => {
      const [lead, ...items] = block.split(/^\s*[-*] /m);
      const list = items.length > 0 && markup`<ul>${items.map((item) => markup`<li>${inline(item.trim())}</li>`)}</ul>`;
      return [lead !== "" && markup`<p>${inline(lead.trim())}</p>`, list];
    });
  return markup`${blocks}`;
}
