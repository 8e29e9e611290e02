export type Language = "java" | "kotlin" | "scala";

export interface Token {
  readonly kind: "word" | "literal" | "comment" | "symbol";
  readonly text: string;
  /** Both from 1. */
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
}

const WORD = /[\p{L}\p{N}\p{M}_$]+|`[^`\n]*`/uy;
/** Groovy, which is read as Java, has whole strings in single quotes. In Scala a lone one starts a symbol. */
const CHARACTER = { java: /'(?:\\.|[^'\\\n]){0,2000}'/y, other: /'(?:\\u+\w{4}|\\.|[^\\\n])'/y };

export function languageOf(path: string): Language {
  return /\.kts?$/.test(path) ? "kotlin" : path.endsWith(".scala") ? "scala" : "java";
}

/** Tells code from comments and literals, and no more. Any text has tokens; lines end in "\n". */
export function tokenize(text: string, language: Language): Token[] {
  const tokens: Token[] = [];
  let [line, lineStart] = [1, 0];
  for (let at = 0; at < text.length;) {
    const [kind, end] = /\s/.test(text[at]) ? [undefined, at + 1] : scan(text, at, language);
    const [first, column] = [line, at - lineStart + 1];
    for (let each = at; each < end; each++) if (text[each] === "\n") [line, lineStart] = [line + 1, each + 1];
    if (kind) tokens.push({ kind, text: text.slice(at, end), line: first, column, endLine: line });
    at = end;
  }
  return tokens;
}

function scan(text: string, at: number, language: Language): [Token["kind"], number] {
  return text[at] === '"' ? ["literal", endOfString(text, at, language)] : scanPlain(text, at, language);
}

function scanPlain(text: string, at: number, language: Language): [Token["kind"], number] {
  if (text.startsWith("//", at)) return ["comment", (text.indexOf("\n", at) + 1 || text.length + 1) - 1];
  if (text.startsWith("/*", at)) return ["comment", endOfComment(text, at, language !== "java")];
  const pattern = text[at] !== "'" ? WORD : language === "java" ? CHARACTER.java : CHARACTER.other;
  pattern.lastIndex = at;
  return pattern.test(text) ? [pattern === WORD ? "word" : "literal", pattern.lastIndex] : ["symbol", at + 1];
}

function endOfComment(text: string, start: number, nests: boolean): number {
  let at = start + 2;
  for (let depth = 1; depth > 0 && at < text.length;) {
    const step = text.startsWith("*/", at) ? -1 : nests && text.startsWith("/*", at) ? 1 : 0;
    depth += step;
    at += step === 0 ? 1 : 2;
  }
  return at;
}

interface OpenString {
  readonly quote: string;
  readonly hasEscapes: boolean;
  /** What starts code inside it, if anything does. */
  readonly template: string | undefined;
}

/** A template holds code, which may hold strings in turn. */
function endOfString(text: string, start: number, language: Language): number {
  const open: (OpenString | "code")[] = [];
  let at = start;
  do {
    const inner = open.at(-1) ?? "code";
    if (inner === "code") {
      if (text[at] === '"') {
        const string = stringAt(text, at, language);
        open.push(string);
        at += string.quote.length;
        continue;
      }
      if (text[at] === "{") open.push("code");
      else if (text[at] === "}") open.pop();
      at = scanPlain(text, at, language)[1];
    } else if (text.startsWith(inner.quote, at)) {
      at += inner.quote.length;
      // A raw string may end in quotes of its own.
      while (!inner.hasEscapes && text[at] === '"') at++;
      open.pop();
    } else if (text[at] === "\n" && inner.quote === '"') open.pop();
    else if (inner.template && text.startsWith(inner.template, at)) {
      at += inner.template.length;
      open.push("code");
    } else {
      const isDollarEscape = language === "scala" && inner.template && /^\$[$"]/.test(text.slice(at, at + 2));
      at += isDollarEscape || (inner.hasEscapes && text[at] === "\\") ? 2 : 1;
    }
  } while (open.length > 0 && at < text.length);
  return Math.min(at, text.length);
}

function stringAt(text: string, at: number, language: Language): OpenString {
  const quote = text.startsWith('"""', at) ? '"""' : '"';
  const before = text.slice(Math.max(0, at - 8), at);
  const template = {
    java: undefined,
    kotlin: `${/\$+$/.exec(before)?.[0] ?? "$"}{`,
    scala: /\w$/.test(before) ? "${" : undefined,
  }[language];
  return { quote, hasEscapes: language === "java" || quote === '"', template };
}
