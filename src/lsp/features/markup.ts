import { MarkupKind } from "vscode-languageserver";

/** Writes Markdown or plain text. Whatever goes through it stays text, and can become no link, image or tag. */
export class Markup {
  readonly kind: MarkupKind;

  /** The editor's formats, the one that it prefers first. */
  constructor(formats: readonly MarkupKind[] = []) {
    this.kind = formats.at(0) === MarkupKind.Markdown ? MarkupKind.Markdown : MarkupKind.PlainText;
  }

  /** Only what could mean something is escaped, since some editors show the backslashes. */
  text(text: string): string {
    const line = oneLine(text);
    if (this.kind === MarkupKind.PlainText) return line;
    return line.replace(
      /[\\`*[\]<&~|@]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|^[#>+=-]|(?<=^\d+)[.)]|:(?=\/\/)|(?<=www)\./gu,
      "\\$&",
    );
  }

  code(text: string): string {
    const line = oneLine(text);
    if (this.kind === MarkupKind.PlainText) return line;
    const fence = "`".repeat(1 + Math.max(0, ...(line.match(/`+/g) ?? []).map(({ length }) => length)));
    return line.includes("`") ? `${fence} ${line} ${fence}` : `${fence}${line}${fence}`;
  }

  strong(text: string): string {
    return this.kind === MarkupKind.PlainText ? oneLine(text) : `**${this.text(text)}**`;
  }

  /** Each section is a list of paragraphs. */
  join(sections: readonly (readonly (string | false | undefined)[])[]): string {
    return sections.map((paragraphs) => paragraphs.filter(Boolean).join("\n\n")).join("\n\n---\n\n");
  }
}

export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]+/gu, " ").trim();
}
