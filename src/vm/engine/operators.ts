import type { Binary, Compare, Condition, Convert, Negate, ValueKind } from "../../ir/instruction.js";
import { generate } from "../heap/shapes.js";
import type { JValue } from "../heap/values.js";

/** Java's operators as JavaScript expressions over `$a` and `$b`. Both tiers use these, so they cannot disagree. */
export interface Operator {
  readonly template: string;
  readonly apply: (a: JValue, b: JValue) => JValue;
}

const wrap = (expression: string): string => `BigInt.asIntN(64,${expression})`;

const FLOATING = { add: "$a+$b", sub: "$a-$b", mul: "$a*$b", div: "$a/$b", rem: "$a%$b" };
const BINARY: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  int: {
    add: "$a+$b|0",
    sub: "$a-$b|0",
    mul: "Math.imul($a,$b)",
    div: "$a/$b|0",
    rem: "$a%$b|0",
    shl: "$a<<$b",
    shr: "$a>>$b",
    ushr: "$a>>>$b|0",
    and: "$a&$b",
    or: "$a|$b",
    xor: "$a^$b",
  },
  // V8 turns what `asIntN` wraps into machine arithmetic.
  long: {
    add: wrap("$a+$b"),
    sub: wrap("$a-$b"),
    mul: wrap("$a*$b"),
    div: wrap("$a/$b"),
    rem: wrap("$a%$b"),
    shl: wrap("$a<<SHIFTS[$b&63]"),
    shr: wrap("$a>>SHIFTS[$b&63]"),
    ushr: wrap("BigInt.asUintN(64,$a)>>SHIFTS[$b&63]"),
    and: wrap("$a&$b"),
    or: wrap("$a|$b"),
    xor: wrap("$a^$b"),
  },
  float: Object.fromEntries(Object.entries(FLOATING).map(([name, text]) => [name, `Math.fround(${text})`])),
  double: FLOATING,
};
const NEGATE: Readonly<Record<string, string>> = { int: "-$a|0", long: wrap("-$a"), float: "-$a", double: "-$a" };
const FROM_FLOATING = { int: "toInt($a)", long: "toLong($a)", float: "Math.fround($a)", double: "$a" };
const CONVERT: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  int: {
    long: "BigInt($a)",
    float: "Math.fround($a)",
    double: "$a",
    byte: "$a<<24>>24",
    char: "$a&65535",
    short: "$a<<16>>16",
  },
  long: {
    int: "(LONG[0]=$a,HALVES[0])",
    float: "longToFloat($a)",
    double: "(LONG[0]=$a,HALVES[1]*4294967296+(HALVES[0]>>>0))",
  },
  float: FROM_FLOATING,
  double: FROM_FLOATING,
};
export const COMPARISONS: Readonly<Record<Condition, string>> = {
  eq: "===",
  ne: "!==",
  lt: "<",
  ge: ">=",
  gt: ">",
  le: "<=",
};

const LONG = new BigInt64Array(1);
const HALVES = new Int32Array(LONG.buffer);

/** What the templates may name. */
export const OPERATOR_SCOPE = {
  LONG,
  HALVES,
  SHIFTS: Array.from({ length: 64 }, (_, distance) => BigInt(distance)),
  toInt: (value: number): number => (value >= 2147483647 ? 2147483647 : value <= -2147483648 ? -2147483648 : value | 0),
  toLong(value: number): bigint {
    if (value >= 2 ** 63) return 2n ** 63n - 1n;
    return value <= -(2 ** 63) ? -(2n ** 63n) : Number.isNaN(value) ? 0n : BigInt(Math.trunc(value));
  },
  /** Going through a double would round twice, unless the bits that it drops are first folded into one that it keeps. */
  longToFloat(value: bigint): number {
    const isExact = value > -(2n ** 53n) && value < 2n ** 53n;
    return Math.fround(Number(isExact || (value & 0x7ffn) === 0n ? value : (value & ~0x7ffn) | 0x800n));
  },
};

/** The low half of a long. It is quicker than `Number`. */
export function lowInt(value: bigint): number {
  LONG[0] = value;
  return HALVES[0];
}

const operators = new Map<string, Operator>();

function operatorFor(template: string): Operator {
  let operator = operators.get(template);
  if (operator === undefined) {
    const make = generate<(...scope: unknown[]) => Operator["apply"]>(
      Object.keys(OPERATOR_SCOPE),
      `return ($a,$b)=>${template}`,
    );
    operators.set(template, (operator = { template, apply: make(...Object.values(OPERATOR_SCOPE)) }));
  }
  return operator;
}

/** `kind` is that of the first argument. */
export function operatorOf(instruction: Binary | Negate | Convert | Compare, kind: ValueKind): Operator {
  switch (instruction.op) {
    case "binary":
      return operatorFor(BINARY[kind][instruction.operand]);
    case "negate":
      return operatorFor(NEGATE[kind]);
    case "convert":
      return operatorFor(CONVERT[kind][instruction.operand]);
    case "compare":
      return operatorFor(instruction.operand > 0 ? "$a<$b?-1:$a===$b?0:1" : "$a>$b?1:$a===$b?0:-1");
  }
}

/** A conversion between primitive types that are given as descriptors. */
export function conversionOf(from: ValueKind, to: string): Operator["apply"] {
  return operatorFor(CONVERT[from][to] ?? "$a").apply;
}
