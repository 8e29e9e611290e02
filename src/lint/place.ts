import { callSiteLine } from "../classfile/source-map.js";
import type { Sources } from "../classpath/sources.js";
import { Field, type JavaClass, type Method } from "../program/declarations.js";
import { binaryName } from "../program/names.js";
import type { Program, Site } from "../program/program.js";
import type { Location } from "./finding.js";

/** An instruction or a declaration. */
export type Place = Site | Field | Method;

export function memberAt(place: Place): Field | Method {
  return "instruction" in place ? place.method : place;
}

/** Finds places in the user's sources. */
export class Locator {
  constructor(
    private readonly program: Program,
    private readonly sources: Sources,
  ) {}

  /** `word` is what to underline, if it is on the line. */
  locate(place: Place, word?: string): Location {
    const member = memberAt(place);
    const { names } = this.program;
    const source = this.sources.find(member.owner.loaded);
    const line = this.lineOf(place);
    const snippet = line === undefined ? undefined : source.lines()?.at(line - 1);
    const range =
      snippet === undefined ? undefined : [word, this.wordAt(place)].map((each) => find(snippet, each)).find(Boolean);
    return {
      file: source.path,
      ...(line !== undefined && { line }),
      ...range,
      ...(snippet !== undefined && { snippet }),
      class: binaryName(member.owner),
      member: member instanceof Field ? names.field(member) : names.method(member),
    };
  }

  private lineOf(place: Place): number | undefined {
    if ("instruction" in place) return sourceLine(place.method.owner, place.instruction.line);
    const lines = this.sources.find(place.owner.loaded).lines() ?? [];
    // Class files have lines for code only: a field's first use, or a method's first statement, is the nearest.
    const users =
      place instanceof Field ? this.program.usage.usersOf(place).filter(({ owner }) => owner === place.owner) : [place];
    const uses = users.flatMap((user) =>
      this.program.instructions(user).filter((each) => user === place || this.program.fieldOf(each) === place),
    );
    const near = uses.reduce((first, { line }) => (line > 0 ? Math.min(first, line) : first), Infinity);
    return declarationLine(lines, place, near) ?? (near === Infinity ? undefined : sourceLine(place.owner, near));
  }

  private wordAt(place: Place): string | undefined {
    if (!("instruction" in place)) return place.name;
    const { instruction } = place;
    if (instruction.op === "monitorenter") return "synchronized";
    return instruction.op === "invoke" ? instruction.operand.method.name : this.program.fieldOf(instruction)?.name;
  }
}

function sourceLine({ file }: JavaClass, line: number): number | undefined {
  return (file.sourceMap ? callSiteLine(file.sourceMap, line) : line) || undefined;
}

/** Of the lines that look like a declaration of the name, the last before the member's code, or else the first. */
function declarationLine(lines: readonly string[], member: Field | Method, near: number): number | undefined {
  const after = member instanceof Field ? /^\s*(?:[=;,:[]|$)/ : /^\s*\(/;
  const candidates = lines.flatMap((text, index) => {
    const range = /^\s*(?:\/?\*|\/\/)/.test(text)
      ? undefined
      : find(
          text.replace(/"[^"]*"/g, (literal) => " ".repeat(literal.length)),
          member.name,
        );
    const before = range ? text.slice(0, range.column - 1) : "";
    const followsType =
      /(?:[\p{L}\p{N}_$>\]])\s+$/u.test(before) && !/(?:\b(?:return|new|else|throw)|->)\s+$/.test(before);
    return range && followsType && after.test(text.slice(range.endColumn - 1)) ? index + 1 : [];
  });
  return candidates.findLast((line) => line <= near && near !== Infinity) ?? candidates.at(0);
}

function find(text: string, word: string | undefined): { column: number; endColumn: number } | undefined {
  const isInWord = (at: number): boolean => /[\p{L}\p{N}_$]/u.test(text[at] ?? "");
  for (let at = word ? text.indexOf(word) : -1; at >= 0; at = text.indexOf(word!, at + 1)) {
    if (!isInWord(at - 1) && !isInWord(at + word!.length)) return { column: at + 1, endColumn: at + word!.length + 1 };
  }
  return undefined;
}
