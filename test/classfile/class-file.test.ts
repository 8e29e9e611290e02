import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { ACC_PROTECTED, ACC_STATIC, ACC_SYNTHETIC } from "../../src/classfile/access-flags.js";
import { ByteReader } from "../../src/classfile/byte-reader.js";
import { parseClassFile, readParameterNames } from "../../src/classfile/class-file.js";
import { readBytecode, readCode, readVariables } from "../../src/classfile/code.js";
import { javaTypeOf, parseMethodType } from "../../src/classfile/descriptor.js";
import { FormatError } from "../../src/classfile/format-error.js";
import { branchTarget, nextPc, Op, readSwitch, u2At } from "../../src/classfile/opcodes.js";
import { callSiteLine } from "../../src/classfile/source-map.js";
import { classBytes, FIRST_CONSTANT, utf8Entry } from "./class-bytes.js";
import { damaged } from "./damage.js";
import { compileSpecimen } from "./specimen.js";

let classes, specimen;
beforeAll(() => {
  classes = compileSpecimen();
  specimen = parseClassFile(classes.get("Specimen"));
});

const method = (name) => specimen.methods.find((member) => member.name === name);

function instructions(member, ...opcodes) {
  const code = readBytecode(member.code);
  const found = [];
  for (let pc = 0; pc < code.length; pc = nextPc(code, pc)) if (opcodes.includes(code[pc])) found.push({ code, pc });
  return found;
}

describe("declarations", () => {
  test("keeps the strings of an annotation's value, visible or not, and skips its other elements", () => {
    expect(specimen.annotations).toEqual([{ type: "p/Specimen$Note", values: ["on the class"], onType: false }]);
    expect(specimen.fields[0].annotations).toEqual([
      { type: "p/Specimen$Seen", values: ["c"], onType: false },
      { type: "p/Specimen$Note", values: ["a", "b"], onType: false },
    ]);
  });

  test("keeps an annotation on a field's whole type, and not one on a type argument", () => {
    expect(specimen.fields[1].annotations).toEqual([{ type: "p/Specimen$Typed", values: ["whole"], onType: true }]);
  });

  test("tells top-level, member, local and anonymous classes apart", () => {
    const enclosing = { className: "p/Specimen", methodName: "local" };
    expect(specimen.nesting).toBeUndefined();
    expect(parseClassFile(classes.get("Specimen$Nested"))).toMatchObject({
      nesting: { outer: "p/Specimen", simpleName: "Nested", access: ACC_PROTECTED | ACC_STATIC },
      enclosing: undefined,
    });
    expect(parseClassFile(classes.get("Specimen$1Local"))).toMatchObject({
      nesting: { outer: undefined, simpleName: "Local" },
      enclosing,
    });
    expect(parseClassFile(classes.get("Specimen$1"))).toMatchObject({
      nesting: { outer: undefined, simpleName: undefined },
      enclosing,
    });
  });

  test("turns the Synthetic attribute of old compilers into the flag", () => {
    const bytes = classBytes("A", { constants: [utf8Entry("Synthetic")], attributes: [[FIRST_CONSTANT, []]] });
    expect(parseClassFile(bytes).access & ACC_SYNTHETIC).toBe(ACC_SYNTHETIC);
  });

  test("splits and spells descriptors", () => {
    expect(parseMethodType("(I[[JLV;)V")).toEqual({ parameters: ["I", "[[J", "LV;"], returns: "V" });
    expect(["Z", "[[La/B;"].map((type) => javaTypeOf(type, (name) => `<${name}>`))).toEqual(["boolean", "<a/B>[][]"]);
    for (const bad of ["", "()", "(V)V", "(L;)V", "()[V", "()II"]) {
      expect(() => parseMethodType(bad)).toThrow(`"${bad}" is not a method descriptor`);
    }
  });
});

describe("code", () => {
  test("names parameters and local variables", () => {
    expect(method("bodiless").code).toBeUndefined();
    expect(readParameterNames(method("größe"), specimen.pool)).toEqual(["key", "wide"]);
    const variables = readVariables(method("größe").code, specimen.pool);
    expect([0, 1, 2, 3, 4].map((slot) => variables[slot]?.[0].name)).toEqual(["this", "key", "wide", undefined, "e"]);
  });

  test("reads each kind of constant that ldc loads", () => {
    const constants = instructions(method("constants"), Op.Ldc, Op.LdcW, Op.Ldc2W).map(({ code, pc }) =>
      specimen.pool.constant(code[pc] === Op.Ldc ? code[pc + 1] : u2At(code, pc + 1)),
    );
    expect(constants).toEqual([
      { kind: "int", value: -70000 },
      { kind: "float", value: 1.5 },
      { kind: "long", value: -(2n ** 63n) },
      { kind: "double", value: -2.25 },
      { kind: "class", value: "[I" },
      { kind: "string", value: "\0é€😀\uD800" },
    ]);
  });

  test("reads a lambda's call site", () => {
    const [{ code, pc }] = instructions(method("lambda"), Op.Invokedynamic);
    expect(specimen.pool.callSite(u2At(code, pc + 1))).toMatchObject({
      name: "getAsInt",
      bootstrap: { kind: "invokeStatic", member: { name: "metafactory" } },
      arguments: [
        { kind: "methodType", value: "()I" },
        { kind: "methodHandle", value: { member: { owner: "p/Specimen", name: "lambda$lambda$0" } } },
        { kind: "methodType", value: "()I" },
      ],
    });
  });

  test("pairs each key of a switch with its target", () => {
    const cases = instructions(method("größe"), Op.Tableswitch, Op.Lookupswitch).map(({ code, pc }) => {
      const { keys, targets } = readSwitch(code, pc);
      expect(code[targets.at(-1) - 1]).toBe(Op.Ireturn);
      return keys.map((key, index) => `${key} returns ${code[targets[index] + 1]}`);
    });
    expect(cases).toEqual([
      ["-1 returns 10", "0 returns 20", "1 returns 30"],
      ["-5000 returns 40", "5000 returns 50"],
    ]);
  });

  test("follows short and wide branches backwards", () => {
    expect(branchTarget(Buffer.from([Op.Nop, Op.Nop, Op.Goto, 0xff, 0xfe]), 2)).toBe(0);
    expect(branchTarget(Buffer.from([Op.Nop, Op.Nop, Op.JsrW, 0xff, 0xff, 0xff, 0xff]), 2)).toBe(1);
  });

  test.each([
    [[0xfe], "the opcode 254 at 0 does not exist"],
    [[Op.Getfield, 0], "the instruction at 0 runs past the end of the code"],
    [[Op.Lookupswitch, 0, 0, 0, 0, 0, 0, 0, 0xff, 0, 0, 0], "the switch at 0 has a negative number of cases"],
  ])("refuses the code %j", (code, cause) => {
    expect(() => nextPc(Buffer.from(code), 0)).toThrow(new FormatError(cause));
  });

  test("maps a line that Kotlin inlined to the line of the call", () => {
    const text = "SMAP\nA.kt\nKotlin\n*S Kotlin\n*L\n1#1,40:1\n7#2,3:41\n*S KotlinDebug\n*L\n12#1:41,3\n30#1:44\n*E\n";
    const map = new ByteReader(Buffer.from(text));
    expect([40, 41, 43, 44, 45].map((line) => callSiteLine(map, line))).toEqual([40, 12, 12, 30, 45]);
  });
});

describe("bad bytes", () => {
  test("every proper prefix of a class is called truncated", () => {
    const bytes = classes.get("Specimen");
    for (let length = 4; length < bytes.length; length++) {
      expect(() => parseClassFile(bytes.subarray(0, length))).toThrow(`truncated: it ends after ${length} bytes`);
    }
  });

  test("a damaged class, read to its last constant and instruction, gives only format errors", () => {
    let refused = 0;
    const attempt = (read) => {
      try {
        return read();
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        refused++;
      }
    };
    const readAll = (bytes) => {
      const file = attempt(() => parseClassFile(bytes));
      for (const member of file?.methods ?? []) {
        attempt(() => readParameterNames(member, file.pool));
        if (member.code) attempt(() => readInstructions(readCode(member.code, file.pool).bytecode, file.pool));
      }
    };
    fc.assert(fc.property(damaged([...classes.values(), ...Array(9).fill(classes.get("Specimen"))]), readAll), {
      seed: 1,
      numRuns: 4000,
    });
    expect(refused).toBeGreaterThan(1000);
  });

  function readInstructions(code, pool) {
    for (let pc = 0, next; pc < code.length; pc = next) {
      next = nextPc(code, pc);
      const [opcode, index] = [code[pc], u2At(code, pc + 1)];
      if (opcode === Op.Ldc) pool.constant(code[pc + 1]);
      else if (opcode === Op.LdcW || opcode === Op.Ldc2W) pool.constant(index);
      else if (opcode === Op.Tableswitch || opcode === Op.Lookupswitch) readSwitch(code, pc);
      else if (opcode >= Op.Getstatic && opcode <= Op.Putfield) pool.fieldRef(index);
      else if (opcode >= Op.Invokevirtual && opcode <= Op.Invokeinterface) pool.methodRef(index);
      else if (opcode === Op.Invokedynamic) pool.callSite(index);
    }
  }
});
