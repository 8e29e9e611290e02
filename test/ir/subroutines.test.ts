import { describe, expect, test } from "vitest";
import { printBody } from "../../src/ir/print.js";
import { assembled } from "./assembler.js";
import { verified } from "./compiled.js";
import { evaluate } from "./evaluator.js";

/** The method's results for 0, 1 and 2. */
function run(code: string, options?) {
  const body = verified(assembled(code, options));
  return [0n, 1n, 2n].map((input) => Number(evaluate(body, input)));
}

const count = (body, op: string) => body.instructions.filter((instruction) => instruction.op === op).length;

describe("subroutines", () => {
  test("each call gets a copy, and no return address is left", () => {
    expect(printBody(assembled("jsr @s jsr @s iload_0 ireturn s: astore_1 iinc 0 5 ret 1"))).toMatchInlineSnapshot(`
      "(int v0)
      b0:
        -> b1
      b1:
        int v1 = const 5
        int v2 = binary add v0, v1
        -> b2
      b2:
        -> b3
      b3:
        int v3 = const 5
        int v4 = binary add v2, v3
        -> b4
      b4:
        return v4
      "
    `);
  });

  test("jsr_w and a wide ret", () => {
    const code = "jsr_w @s iload_0 ireturn s: wide astore 1 0 iinc 0 5 wide ret 1 0";
    expect(run(code, { maxLocals: 257 })).toEqual([5, 6, 7]);
  });

  test("a variable that the subroutine leaves alone may have another kind at each call", () => {
    const code = `fconst_2 fstore_2 jsr @s fload_2 f2i istore_2 jsr @s iload_2 iload_0 iadd ireturn
      s: astore_1 iinc 0 10 ret 1`;
    expect(run(code)).toEqual([22, 23, 24]);
  });

  test("nested calls", () => {
    const code = `jsr @outer jsr @outer iload_0 ireturn
      outer: astore_1 jsr @inner iinc 0 1 jsr @inner ret 1
      inner: astore_2 iload_0 iconst_2 imul istore_0 ret 2`;
    expect(run(code)).toEqual([10, 26, 42]);
  });

  test("one ret leaves two subroutines", () => {
    const code = `jsr @outer iload_0 ireturn
      outer: astore_1 jsr @inner iinc 0 100 ret 1
      inner: astore_2 iload_0 ifeq @both ret 2 both: ret 1`;
    expect(run(code)).toEqual([0, 101, 102]);
  });

  test("a jump out rejoins the caller's code", () => {
    const code = `again: jsr @s iinc 0 1 goto @again out: iload_0 ireturn
      s: astore_1 iload_0 iconst_2 if_icmpeq @leave ret 1 leave: iinc 0 40 goto @out`;
    expect(run(code)).toEqual([42, 42, 42]);
    const shared = "jsr @s jsr @s iinc 0 9 out: iload_0 ireturn s: astore_1 iload_0 ifeq @out ret 1";
    expect(run(shared)).toEqual([0, 10, 11]);
    expect(count(assembled(shared), "return")).toBe(1);
  });

  test("an inner subroutine jumps to the ret of the outer one", () => {
    const code = `jsr @outer jsr @outer iload_0 ireturn
      outer: astore_1 jsr @inner iinc 0 10 end: ret 1
      inner: astore_2 iload_0 ifeq @end ret 2`;
    expect(run(code)).toEqual([0, 21, 22]);
  });

  test("a handler is shared with the caller", () => {
    const code = `a: iconst_1 iload_0 idiv pop jsr @s jsr @s bipush 50 ireturn
      s: astore_1 iinc 0 -1 iconst_1 iload_0 idiv pop ret 1
      h: pop iconst_m1 ireturn`;
    const options = { tries: [["a", "h", "h"]] };
    expect(run(code, options)).toEqual([-1, -1, -1]);
    expect(evaluate(assembled(code, options), 3n)).toBe(50n);
    expect(count(assembled(code, options), "caught")).toBe(1);
  });

  test("a handler inside the subroutine returns to the right call", () => {
    const code = `jsr @s iinc 0 -1 jsr @s iload_0 ireturn
      s: astore_1 a: iconst_1 iload_0 idiv pop b: ret 1 h: pop iinc 0 20 ret 1`;
    expect(run(code, { tries: [["a", "b", "h"]] })).toEqual([19, 20, 1]);
  });

  test("a handler around the call does not cover the subroutine", () => {
    const code = "a: jsr @s b: iconst_0 ireturn h: pop iconst_1 ireturn s: astore_1 iconst_1 iload_0 idiv pop ret 1";
    expect(evaluate(verified(assembled(code, { tries: [["a", "b", "h"]] })), 0n)).toBe("java/lang/ArithmeticException");
  });

  test("a handler that only the subroutine reaches may call it again", () => {
    const code = `jsr @s iload_0 ireturn
      s: astore_1 a: iconst_1 iload_0 idiv pop b: ret 1
      h: pop iinc 0 7 jsr @s iload_0 ineg ireturn`;
    expect(run(code, { tries: [["a", "b", "h"]] })).toEqual([-7, 1, 2]);
  });

  test("a subroutine that never returns may be followed by another, or by nothing", () => {
    expect(run("jsr @s jsr @end s: astore_1 iinc 0 1 ret 1 end: pop iload_0 ireturn")).toEqual([1, 2, 3]);
    expect(run("goto @call s: pop iload_0 ireturn call: jsr @s")).toEqual([0, 1, 2]);
  });

  test.each([
    ["ret 0", /outside any subroutine/],
    ["jsr @s iload_0 ireturn s: astore_1 ret 0", /needs a return address but finds an int/],
    ["jsr @s iload_0 ireturn s: astore_1 aload_1 pop ret 1", /needs a reference but finds a return address/],
    ["jsr @s jsr @t iload_0 ireturn s: astore_1 ret 1 t: astore_2 ret 1", /does not return from its subroutine/],
    ["goto @call s: astore_1 ret 1 call: jsr @s", /runs past the end/],
  ])("refuses %s", (code, cause) => {
    expect(() => assembled(code)).toThrow(cause);
  });

  test("refuses to expand without bound", () => {
    const padding = "nop ".repeat(200);
    const levels = Array.from(
      { length: 30 },
      (_, n) => `s${n}: astore ${n} ${padding} jsr @s${n + 1} jsr @s${n + 1} ret ${n}`,
    );
    const code = `jsr @s0 iconst_0 ireturn ${levels.join(" ")} s30: astore 30 ret 30`;
    expect(() => assembled(code, { maxLocals: 31 })).toThrow(/limit of 262144 bytes/);
  });
});
