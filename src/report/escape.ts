/** What can move a terminal's cursor, start a line or reorder the text around it; and halves of surrogate pairs. */
const UNSAFE = /[\p{Cc}\p{Cs}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;
/** Those of them that `JSON.stringify` lets through. */
const UNSAFE_IN_JSON = /[\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** Makes text from the user's files safe to print on one line, with Java's `\u001b` for what is not. */
export function printable(text: string): string {
  return text.replace(UNSAFE, unicodeEscape);
}

/** Indented JSON that is safe to print, and that parses back to the same value. */
export function printableJson(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2).replace(UNSAFE_IN_JSON, unicodeEscape)}\n`;
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
