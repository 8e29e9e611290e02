import {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import type { Position } from "./config.js";
import { ConfigError } from "./config-error.js";

export type KeyPath = readonly (string | number)[];

const SYNTAX_ERRORS: Readonly<Partial<Record<ReturnType<typeof printParseErrorCode>, string>>> = {
  InvalidSymbol: 'this is no key, string, number, true or false; keys and strings need straight double quotes (")',
  PropertyNameExpected: "a key is missing",
  ValueExpected: "a value is missing",
  ColonExpected: 'a ":" is missing',
  CommaExpected: 'a "," is missing before this',
  CloseBraceExpected: 'a "}" is missing',
  CloseBracketExpected: 'a "]" is missing',
  EndOfFileExpected: "there is more text after the end",
  UnexpectedEndOfComment: "a comment is not closed",
  UnexpectedEndOfString: "a string is not closed",
  InvalidEscapeCharacter: 'a backslash in a string must be doubled; paths may use "/"',
  InvalidUnicode: 'a backslash in a string must be doubled; paths may use "/"',
  InvalidCharacter: "a string holds a tab or another control character",
};

/** JSON with comments and trailing commas, which knows where each of its keys is. */
export class JsonDocument {
  /** Absent if the file holds nothing but comments. */
  readonly root: Node | undefined;
  readonly value: unknown;

  constructor(
    private readonly file: string,
    private readonly text: string,
  ) {
    const errors: ParseError[] = [];
    try {
      this.root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
      this.value = this.root ? getNodeValue(this.root) : {};
    } catch (error) {
      // Both recurse.
      throw error instanceof RangeError ? new ConfigError(this.positionAt(0), "its brackets nest too deep") : error;
    }
    if (errors.length === 0) return;
    const cause = SYNTAX_ERRORS[printParseErrorCode(errors[0].error)] ?? "this is not a value";
    throw new ConfigError(this.positionAt(errors[0].offset), `not valid JSON: ${cause}`);
  }

  /** Of the key, or of the list's element. Where there is no such thing, of what should hold it. */
  positionOf(path: KeyPath): Position {
    const node = this.root && findNodeAtLocation(this.root, [...path]);
    if (node === undefined && path.length > 0) return this.positionOf(path.slice(0, -1));
    return this.positionAt((node?.parent?.type === "property" ? node.parent : node)?.offset ?? 0);
  }

  positionAt(offset: number): Position {
    const lines = this.text.slice(0, offset).split(/\r\n|\r|\n/);
    return { file: this.file, line: lines.length, column: lines.at(-1)!.length + 1 };
  }

  error(path: KeyPath, message: string): ConfigError {
    return new ConfigError(this.positionOf(path), path.length === 0 ? message : `${spell(path)}: ${message}`);
  }
}

/** Such as `models.locks[0].type`. */
export function spell(path: KeyPath): string {
  return path.map((step, index) => (typeof step === "number" ? `[${step}]` : index > 0 ? `.${step}` : step)).join("");
}
