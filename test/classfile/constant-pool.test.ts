import fc from "fast-check";
import { expect, test } from "vitest";
import { parseClassFile } from "../../src/classfile/class-file.js";
import { decodeModifiedUtf8 } from "../../src/classfile/constant-pool.js";
import { classBytes, FIRST_CONSTANT, u2, utf8Entry } from "./class-bytes.js";

function encode(unit) {
  if (unit > 0 && unit < 0x80) return [unit];
  if (unit < 0x800) return [0xc0 | (unit >> 6), 0x80 | (unit & 0x3f)];
  return [0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f)];
}

test("decodes any UTF-16 code units, with NUL and lone surrogates, from modified UTF-8", () => {
  const units = fc.array(fc.oneof(fc.nat(0x7f), fc.nat(0x7ff), fc.nat(0xffff)));
  const roundTrip = fc.property(units, (text) => {
    const { pool } = parseClassFile(classBytes("A", { constants: [utf8Entry(text.flatMap(encode))] }));
    expect(pool.utf8(FIRST_CONSTANT)).toBe(String.fromCharCode(...text));
  });
  fc.assert(roundTrip, { seed: 1, numRuns: 300 });
});

test.each([
  ["a continuation byte with no start", [0x80]],
  ["a sequence that is cut short", [0x41, 0xe2, 0x82]],
  ["a start with no continuation", [0xc3, 0x41]],
  ["a bad second byte of three", [0xe2, 0x41, 0xac]],
  ["the four-byte form of standard UTF-8", [...Buffer.from("😀")]],
])("refuses %s", (_, bytes) => {
  const followed = Buffer.from([...bytes, 0x80, 0x80]);
  expect(() => decodeModifiedUtf8(followed, 0, bytes.length)).toThrow("a string is not modified UTF-8");
});

/** A pool whose entry 13 is a dynamic constant, with the given entry as its bootstrap method's argument. */
function poolWithDynamicConstant(argument) {
  const constants = [
    utf8Entry("BootstrapMethods"),
    utf8Entry("make"),
    utf8Entry("()I"),
    utf8Entry("I"),
    [12, ...u2(6), ...u2(7)],
    [12, ...u2(6), ...u2(8)],
    [10, ...u2(2), ...u2(9)],
    [15, 6, ...u2(11)],
    [17, ...u2(0), ...u2(10)],
  ];
  const attributes = [[FIRST_CONSTANT, [1, 12, 1, argument].flatMap(u2)]];
  return parseClassFile(classBytes("A", { version: 55, constants, attributes })).pool;
}

test("reads a dynamic constant", () => {
  expect(poolWithDynamicConstant(2).constant(13)).toEqual({
    kind: "dynamic",
    value: {
      name: "make",
      descriptor: "I",
      bootstrap: { kind: "invokeStatic", member: { owner: "A", name: "make", descriptor: "()I" } },
      arguments: [{ kind: "class", value: "A" }],
    },
  });
});

test("refuses a dynamic constant that is its own argument", () => {
  expect(() => poolWithDynamicConstant(13).constant(13)).toThrow("dynamic constant #13 depends on itself");
});

test("says which constant is of the wrong kind, absent or unknown", () => {
  const { pool } = parseClassFile(classBytes("A"));
  expect(() => pool.fieldRef(2)).toThrow("constant #2 should be a field");
  expect(() => pool.utf8(0)).toThrow("constant #0 should be a string");
  expect(() => pool.constant(99)).toThrow("constant #99 is not a loadable constant");
  expect(() => parseClassFile(classBytes("A", { constants: [[21, 0, 0]] }))).toThrow("#5 has the unknown tag 21");
});

test("strings whose hashes are equal stay apart", () => {
  const texts = ["Aa", "BB", "Aa", "AaBB", "BBAa"];
  expect(texts.map((text) => decodeModifiedUtf8(Buffer.from(text), 0, text.length))).toEqual(texts);
});
