import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { FormatError } from "../../src/classfile/format-error.js";
import { buildBody } from "../../src/ir/build.js";
import { exceptionalExit, mayThrow } from "../../src/ir/effects.js";
import { printBody } from "../../src/ir/print.js";
import { usesOf } from "../../src/ir/uses.js";
import { verifyBody } from "../../src/ir/verify.js";
import { assembled, MNEMONICS } from "./assembler.js";
import { bodyOf, verified } from "./compiled.js";
import { compileSample } from "./sample.js";

const sample = compileSample();
const all = (body, op: string) => body.instructions.filter((instruction) => instruction.op === op);

describe("printed SSA", () => {
  test.each(["sum", "locked", "recover", "choose", "objects", "harmless", "nested"])("%s", (name) => {
    expect(printBody(bodyOf(sample, name))).toMatchSnapshot();
  });
});

describe("names", () => {
  const namesIn = (body) => body.kinds.map((_, value) => body.nameOf(value)).filter((name) => name !== undefined);

  test("come from the table of local variables", () => {
    expect(namesIn(bodyOf(sample, "objects"))).toEqual(["this", "item", "list", "supplier"]);
  });

  test("come from MethodParameters without debug information", () => {
    const body = bodyOf(compileSample(["-g:none", "-parameters"]), "objects");
    expect(namesIn(body)).toEqual(["this", "item", "list"]);
    expect(new Set(body.instructions.map(({ line }) => line))).toEqual(new Set([0]));
  });
});

describe("effects and uses", () => {
  test("only a division of integers can throw", () => {
    const floating = bodyOf(sample, "harmless");
    expect(all(floating, "binary").map((division) => mayThrow(division, floating))).toEqual([false, false]);
    const integral = assembled("iload_0 iload_0 irem iload_0 iadd ireturn");
    expect(integral.instructions.map((instruction) => mayThrow(instruction, integral))).toEqual([true, false, false]);
  });

  test("an exception leaves the method unless a handler takes everything", () => {
    const exits = (body) => body.instructions.filter((each) => exceptionalExit(each, body)).map(({ op }) => op);
    expect(exits(bodyOf(sample, "locked"))).toEqual(["monitorenter", "throw"]);
    expect(exits(bodyOf(sample, "recover"))).toEqual(["invoke", "invoke"]);
    expect(exits(bodyOf(sample, "nested"))).toEqual(["throw"]);
  });

  test("each user is listed once", () => {
    const body = assembled("iload_0 iload_0 imul iload_0 iadd iconst_1 pop ireturn");
    expect(usesOf(body).map((users) => users.map(({ id }) => id))).toEqual([[0, 1], [1], [3], []]);
    expect(usesOf(body)).toBe(usesOf(body));
  });
});

describe("joins", () => {
  test("a loop at offset 0 gets an entry before it", () => {
    const { blocks } = verified(assembled("top: iinc 0 -1 iload_0 ifgt @top iload_0 ireturn"));
    expect(blocks.map((block) => block.instructions.at(0)?.op)).toEqual([undefined, "phi", "return"]);
  });

  test("a loop with two entries gets no phi for what it leaves alone", () => {
    const code = "iload_0 ifeq @b a: iinc 0 -1 b: iinc 0 -1 iload_0 iload_1 if_icmpgt @a iload_1 ireturn";
    const body = verified(assembled(code, { descriptor: "(II)I" }));
    expect(all(body, "phi")).toHaveLength(2);
    expect(all(body, "return")[0].args).toEqual([1]);
  });

  test("kinds may clash in a variable that is not read", () => {
    const loop = "iconst_0 istore_1 top: iload_0 ifeq @end fconst_0 fstore_1 goto @top end:";
    expect(all(verified(assembled(`${loop} iload_0 ireturn`)), "phi")).toEqual([]);
    expect(() => assembled(`${loop} iload_1 ireturn`)).toThrow(/unset, or of another type/);
  });

  test("a handler may be reached by a jump too", () => {
    const body = verified(
      assembled("a: iconst_1 iload_0 idiv pop aconst_null h: athrow", { tries: [["a", "h", "h"]] }),
    );
    const [phi] = all(body, "phi");
    expect(phi.args.map((arg) => body.definitions[arg].op)).toEqual(["const", "caught"]);
  });
});

describe("malformed code", () => {
  test.each([
    ["203", /opcode 203 at 0 does not exist/],
    ["sipush 1", /runs past the end/],
    ["iconst_0", /runs past the end/],
    ["goto 0 9", /outside the code/],
    ["goto 0 4 bipush 1 ireturn", /middle of an instruction/],
    ["ireturn", /too few values/],
    ["fconst_0 ireturn", /needs an int but finds a float/],
    ["return", /descriptor/],
    ["iload_1 ireturn", /variable 1, which may not be set/],
    ["lconst_0 lstore_1 iconst_0 istore_2 lload_1 l2i ireturn", /variable 1, which may not be set/],
    ["iconst_0 istore_2 lconst_0 lstore_1 iload_2 ireturn", /variable 2, which may not be set/],
    ["lconst_0 lstore 7 iload_0 ireturn", /needs 9 local variables/],
    ["lconst_0 pop iload_0 ireturn", /splits a long/],
    ["iload_0 ifeq @end iconst_0 end: iload_0 ireturn", /different heights/],
    ["ldc 7 l2i ireturn", /wrong size/],
    ["ldc 99 ireturn", /constant #99/],
    ["wide iadd 0 0 iload_0 ireturn", /no wide form/],
    ["iload_0 newarray 3 arraylength ireturn", /unknown element type/],
    ["iload_0 multianewarray 0 2 1 arraylength ireturn", /1 dimensions of T/],
  ])("%s", (code, cause) => {
    expect(() => assembled(code)).toThrow(FormatError);
    expect(() => assembled(code)).toThrow(cause);
  });

  test("an empty try range, and parameters that do not fit", () => {
    expect(() => assembled("a: iload_0 ireturn", { tries: [["a", "a", "a"]] })).toThrow(/try range from 0 to 0/);
    expect(() => assembled("iload_0 ireturn", { maxLocals: 0 })).toThrow(/parameters do not fit/);
  });

  test("code that would take too much memory", () => {
    const blocks = Array.from({ length: 2000 }, (_, n) => `iinc 0 1 goto @l${n} l${n}:`).join(" ");
    const code = `iconst_0 wide istore 255 0 ${blocks} iload_0 ireturn`;
    expect(() => assembled(code, { maxLocals: 65535 })).toThrow(/too complex/);
  });

  /** Whether `build` gives a body. It fails the test with anything but a FormatError or a body that verifies. */
  function buildsCleanly(build, method?) {
    let body;
    try {
      body = build();
    } catch (error) {
      if (error instanceof FormatError) return false;
      throw error;
    }
    expect(verifyBody(body, method)).toEqual([]);
    expect(printBody(body)).toContain("b0:");
    return true;
  }

  test("a mutated Code attribute gives a FormatError or a body that verifies", () => {
    const byte = fc.oneof(fc.nat(12), fc.nat(MNEMONICS.length), fc.nat(255));
    const edits = fc.array(fc.tuple(fc.nat(), byte), { minLength: 1, maxLength: 3 });
    const { bytes } = sample.pool;
    const original = Buffer.from(bytes);
    let built = 0;
    const property = fc.property(fc.constantFrom(...sample.methods), edits, (method, changes) => {
      const { offset, end } = method.code;
      for (const [place, value] of changes) bytes[offset + (place % (end - offset))] = value;
      try {
        if (buildsCleanly(() => buildBody(sample, method), method)) built++;
      } finally {
        original.copy(bytes);
      }
    });
    fc.assert(property, { seed: 7, numRuns: 10_000, unbiased: true });
    expect(built).toBeGreaterThan(1000);
  });

  test("so does a random tangle of jumps, subroutines and handlers", () => {
    const label = fc.nat(7).map((n) => `l${n}`);
    const piece = fc.oneof(
      fc.constantFrom(
        "iinc 0 1",
        "iload_0 iload_0 idiv istore_0",
        "iload_0 istore_3",
        "iload_0 ireturn",
        "ret 1",
        "ret 2",
      ),
      fc.tuple(fc.constantFrom("goto @", "iload_0 ifeq @"), label).map((parts) => parts.join("")),
      fc.constantFrom("jsr @s1", "jsr @s2"),
    );
    const tries = fc.array(fc.tuple(fc.nat(3), fc.integer({ min: 4, max: 7 })), { maxLength: 2 });
    let built = 0;
    const property = fc.property(
      fc.array(piece, { minLength: 8, maxLength: 8 }),
      tries,
      label,
      (pieces, ranges, resume) => {
        const lines = pieces.map((text, n) => `l${n}: ${text}`);
        const code = `${lines.slice(0, 4).join(" ")} iload_0 ireturn s1: astore_1 ${lines[4]} ${lines[5]} ret 1
        s2: astore_2 ${lines[6]} ${lines[7]} ret 2 h: pop goto @${resume}`;
        if (buildsCleanly(() => assembled(code, { tries: ranges.map(([from, to]) => [`l${from}`, `l${to}`, "h"]) })))
          built++;
      },
    );
    fc.assert(property, { seed: 8, numRuns: 3000, unbiased: true });
    expect(built).toBeGreaterThan(500);
  });
});
