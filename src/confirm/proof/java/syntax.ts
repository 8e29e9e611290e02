const RESERVED = new Set(
  `_ abstract assert boolean break byte case catch char class const continue default do double else enum extends false
  final finally float for goto if implements import instanceof int interface long native new null package private
  protected public return short static strictfp super switch synchronized this throw throws transient true try void
  volatile while`.split(/\s+/),
);
const ESCAPES: Readonly<Record<string, string>> = { '"': '\\"', "'": "\\'", "\\": "\\\\", "\n": "\\n", "\r": "\\r" };

/** A driver needs something that Java source cannot say, such as a name that only Kotlin allows. */
export class Inexpressible extends Error {}

export function isIdentifier(name: string): boolean {
  return /^[\p{L}_$][\p{L}\p{Nd}_$]*$/u.test(name) && !RESERVED.has(name);
}

/** In ASCII, so that the file's encoding does not matter. @throws Inexpressible */
export function identifier(name: string): string {
  if (!isIdentifier(name)) throw new Inexpressible(name);
  return name.replace(/[^ -~]/g, unicode);
}

/** The escape of a line's end or a quote would be read as the character itself (JLS 3.3), so those have their own. */
export function literal(text: string, mark = '"'): string {
  const escaped = text.replace(/[^ -~]|["'\\]/g, (character) =>
    `"'`.includes(character) && character !== mark ? character : (ESCAPES[character] ?? unicode(character)),
  );
  return mark + escaped + mark;
}

/** Text for a `//` comment. With each backslash doubled, none begins a Unicode escape. */
export function commented(text: string): string {
  return text.replaceAll("\\", "\\\\").replace(/[^ -~]/g, "?");
}

export function primitive(type: string, value: number | string | boolean): string {
  const number = Number(value);
  if (type === "Z") return String(number !== 0);
  if (type === "C") return literal(String.fromCharCode(number), "'");
  if (type === "J") return `${BigInt(value)}L`;
  if (type === "B" || type === "S") return `(${type === "B" ? "byte" : "short"}) ${number}`;
  if (type === "I") return String(number);
  const suffix = type === "F" ? "f" : "d";
  if (Number.isFinite(number)) return `${Object.is(number, -0) ? "-" : ""}${number}${suffix}`;
  return `(${Number.isNaN(number) ? 0 : Math.sign(number)}${suffix} / 0)`;
}

function unicode(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
