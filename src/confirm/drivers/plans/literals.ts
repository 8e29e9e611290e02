import type { JClass, JMethod } from "../../../vm/classes/runtime-class.js";
import type { Dice } from "../dice.js";
import type { Library } from "../library/library.js";
import { mentionsOf } from "../library/mentions.js";
import { isAccessible } from "../library/operations.js";
import { constant, type Literal, STRING } from "./plan.js";
import { FILE_NAME } from "./platform-values.js";
import type { Trace } from "../trials/trace.js";

const NUMBERS = [1, 0, 2, -1, 16, 3, 100, 1024, 100_000];
const FRACTIONS = [0.75, 0.5, 2 ** -20];
/** A name, and then the commonest things that libraries parse. */
const TEXTS = ["a", "b", "1", "true", "/a", "a=b", "a.b", "2001-02-03", "java.lang.Object", "UTF-8", FILE_NAME, "a:b"];
/** Neither a message, nor something that could name a file or a host outside the test. */
const USABLE_TEXT = /^(?![/\\.~]|.*(?:\/\/|\.\.))[!-~]{1,40}$/;
const LAST_METHODS = 6;
const LAST_READS = 4;
const MAX_NUMBER = 1 << 20;

export const PLAIN_TEXT = { kind: "constant", type: STRING, value: TEXTS[0] } as const;

/** Constants for arguments: usual ones, and those of the code that the search is in. */
export class Literals {
  /** The classes that this code casts to, which a parameter of a wider type may have to be. */
  tested: readonly JClass[] = [];
  private numbers: number[] = [];
  private texts: string[] = [];
  private classes: string[] = [];

  constructor(
    private readonly library: Library,
    private readonly dice: Dice,
  ) {}

  /** From now on it draws on what a call ran and read last, and then on `others`. */
  drawFrom(trace: Trace | undefined, others: readonly JMethod[] = []): void {
    const last = new Set([...(trace?.covered ?? [])].reverse().map(({ code }) => code.method));
    const methods = [...[...last].slice(0, LAST_METHODS), ...others];
    const seen = [
      ...(trace?.compared ?? []),
      ...[...(trace?.reads.values() ?? [])]
        .reverse()
        .slice(0, LAST_READS)
        .map(({ value }) => value),
    ];
    const mentions = methods.map(mentionsOf);
    const constants = mentions.flatMap((each) => each.constants);
    const numbers = constants.flatMap(({ kind, value }) => (kind === "int" || kind === "long" ? Number(value) : []));
    const named = (names: readonly string[]): JClass[] =>
      [...new Set(names)].flatMap((name) => this.library.find(name) ?? []);
    const values = seen.flatMap((value) =>
      typeof value === "number" || typeof value === "bigint" ? Math.trunc(Number(value)) : [],
    );
    this.numbers = [...new Set([...values, ...numbers])].filter((value) => Math.abs(value) < MAX_NUMBER);
    this.texts = constants.flatMap(({ kind, value }) => (kind === "string" && isUsableText(value) ? value : []));
    this.tested = named(mentions.flatMap(({ tests }) => tests));
    this.classes = [
      ...named(constants.flatMap(({ kind, value }) => (kind === "class" ? value : []))),
      ...methods.map(({ owner }) => owner),
    ]
      .filter((type) => isAccessible(this.library, type))
      .map(({ descriptor }) => descriptor);
  }

  /** `isPlain` asks for the most usual value. */
  primitive(type: string, isPlain: boolean): Literal {
    const { dice } = this;
    if (type === "Z") return constant(type, isPlain || dice.chance(0.5));
    if (!isPlain && "FD".includes(type) && dice.chance(0.3)) return constant(type, dice.pick(FRACTIONS) ?? 1);
    const found = isPlain || dice.chance(0.6) ? undefined : dice.favour(this.numbers);
    if (found !== undefined) return numeral(type, found + (dice.pick([0, 0, 1, -1]) ?? 0));
    return numeral(type, (type === "C" ? 96 : 0) + (isPlain ? 1 : (dice.favour(NUMBERS) ?? 1)));
  }

  text(isPlain: boolean): Literal {
    const { dice } = this;
    const found = isPlain || dice.chance(0.6) ? undefined : dice.favour(this.texts);
    if (found !== undefined) return constant(STRING, dice.chance(0.2) ? `${found}a` : found);
    return constant(STRING, isPlain ? TEXTS[0] : (dice.favour(TEXTS) ?? TEXTS[0]));
  }

  type(isPlain: boolean): Literal {
    return {
      kind: "class",
      type: (isPlain || this.dice.chance(0.4) ? undefined : this.dice.favour(this.classes)) ?? STRING,
    };
  }
}

export function isUsableText(text: string): boolean {
  return USABLE_TEXT.test(text) || text === "/a";
}

/** A value of the same form, for another thread to pass. */
export function neighbourOf(literal: Literal, distance = 1): Literal {
  if (literal.kind === "class" || literal.value === null) return literal;
  const { type, value } = literal;
  if (typeof value === "boolean") return constant(type, distance % 2 === 1 ? !value : value);
  if (type.length === 1) return numeral(type, Number(value) + distance);
  const shift = (character: string): string => String.fromCharCode(character.charCodeAt(0) + distance);
  return constant(type, String(value).replace(/[a-w0-6]$/, shift));
}

function numeral(type: string, value: number): Literal {
  const bits = { B: 8, S: 16 }[type] ?? 32;
  return constant(
    type,
    type === "J" ? String(value) : type === "C" ? value & 0xffff : (value << (32 - bits)) >> (32 - bits),
  );
}
