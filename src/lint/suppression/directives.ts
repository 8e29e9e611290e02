import { closest } from "../spelling.js";
import { type Declaration, Outline } from "./outline.js";
import { mayNameErrorProne, rulesOfErrorProne } from "./peer-names.js";
import { type Language, type Token, tokenize } from "./tokens.js";

/** One rule's name in a comment or an annotation, and the code that it is suppressed in. */
export interface Directive {
  /** `all` where it names none. */
  readonly rules: readonly string[] | "all";
  /** It is written for Interlint, and not for another tool. */
  readonly isOurs: boolean;
  /** Why it has no effect, where it is not well formed. */
  readonly fault?: string;
  /** Where it is written. */
  readonly at: Span;
  readonly firstLine: number;
  readonly lastLine: number;
  /** What is declared there. `file` is everything in the file. */
  readonly declares?: Omit<Declaration, "endLine"> | "file";
}

interface Span {
  readonly line: number;
  readonly column: number;
  readonly endColumn: number;
}

type Extent = Pick<Directive, "firstLine" | "lastLine" | "declares">;

const NEXT_LINE = "interlint-disable-next-line";
const SAME_LINE = "interlint-disable-line";
const COMMAND = /^(?:\/\/+\s*|\/\*[\s*]*)(interlint[-:][\w-]*\w)/i;
/** Editors turn two hyphens into a dash. */
const END_OF_RULES = /--|[–—]|\*\/$/;
const ANNOTATIONS = ["SuppressWarnings", "Suppress"];
const NOWHERE: Extent = { firstLine: 0, lastLine: -1 };

/** The suppressions in a source file. One that plainly has none is not even split into tokens. */
export function directivesIn(lines: readonly string[], language: Language): Directive[] {
  const text = lines.join("\n");
  if (!/interlint/i.test(text) && !(text.includes("Suppress") && mayNameErrorProne(text))) return [];
  const tokens = tokenize(text, language);
  const code = tokens.filter(({ kind }) => kind !== "comment");
  const outline = new Outline(code, language);
  let next = 0;
  return tokens.flatMap((token) => {
    if (token.kind !== "comment") return ofAnnotation(outline, token, next++);
    return ofComment(token, (command) => {
      const start = command === NEXT_LINE ? firstAfter(code, next, token.endLine) : outline.startOfLine(token.line);
      if (start === undefined)
        return command === NEXT_LINE ? NOWHERE : { firstLine: token.line, lastLine: token.endLine };
      const { fields, owner } = outline.declarationAt(start);
      // Annotations on lines of their own are part of the declaration below them.
      const lastLine = (code.at(outline.afterAnnotations(start)) ?? code[start]).line;
      return { firstLine: code[start].line, lastLine, declares: { fields, owner, type: undefined } };
    });
  });
}

function firstAfter(code: readonly Token[], from: number, line: number): number | undefined {
  let at = from;
  while (at < code.length && code[at].line <= line) at++;
  return at < code.length ? at : undefined;
}

function ofComment(comment: Token, extentOf: (command: string) => Extent): Directive[] {
  const match = COMMAND.exec(comment.text);
  if (match === null) return [];
  const [{ length: start }, command] = match;
  const at = spanIn(comment, start - command.length, command.length);
  if (command !== NEXT_LINE && command !== SAME_LINE) {
    const isMeant = /^interlint.(?:disable|enable|ignore|suppress)/i.test(command);
    const guess = closest(command, [NEXT_LINE, SAME_LINE]);
    const advice = guess === undefined ? `write ${NEXT_LINE} or ${SAME_LINE}` : `did you mean "${guess}"?`;
    const fault = `unknown directive "${command}"; ${advice}`;
    return isMeant || guess !== undefined ? [{ rules: [], isOurs: true, fault, at, ...NOWHERE }] : [];
  }
  const extent = extentOf(command);
  const [list] = comment.text.slice(start).split(END_OF_RULES, 1);
  const names = [...list.matchAll(/(?:interlint:)?([^\s,*:]+)/g)];
  if (names.length === 0) return [{ rules: "all", isOurs: true, at, ...extent }];
  return names.map(({ 0: { length }, 1: rule, index }) => ({
    rules: [rule],
    isOurs: true,
    at: spanIn(comment, start + index, length),
    ...extent,
  }));
}

function ofAnnotation(outline: Outline, { line }: Token, index: number): Directive[] {
  const annotation = outline.annotationAt(index);
  if (annotation === undefined || !ANNOTATIONS.includes(annotation.name)) return [];
  const named = annotation.literals.flatMap((literal): Omit<Directive, keyof Extent>[] => {
    const at = spanIn(literal, 0, literal.text.length);
    const value = literal.text.slice(1, -1).trim();
    const ours = /^interlint(?:$|:(.*))/i.exec(value);
    if (ours === null) {
      const rules = rulesOfErrorProne(value);
      return rules.length > 0 ? [{ rules, isOurs: false, at }] : [];
    }
    if (ours.at(1) === undefined) return [{ rules: "all", isOurs: true, at }];
    return ours[1].split(",").map((rule) => ({ rules: [rule.trim()], isOurs: true, at }));
  });
  if (named.length === 0) return [];
  const { endLine, ...declares } = outline.declarationAt(index);
  const extent: Extent = annotation.isOnFile
    ? { firstLine: 1, lastLine: Infinity, declares: "file" }
    : { firstLine: line, lastLine: endLine, declares };
  return named.map((directive) => ({ ...directive, ...extent }));
}

function spanIn({ text, line, column }: Token, offset: number, length: number): Span {
  const before = text.slice(0, offset).split("\n");
  const start = (before.length > 1 ? 1 : column) + before.at(-1)!.length;
  return { line: line + before.length - 1, column: start, endColumn: start + length };
}
