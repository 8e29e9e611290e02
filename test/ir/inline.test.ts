import { expect, test } from "vitest";
import { inlineCalls } from "../../src/ir/inline.js";
import { printBody } from "../../src/ir/print.js";
import { compile } from "../java.js";
import { bodyOf, printedWithoutLines, readClass, verified } from "./compiled.js";
import { evaluate } from "./evaluator.js";

const source = `class Calls {
  private int count;
  static int access$008(Calls x0) { return x0.count++; }
  static int same(int x) { return x; }
  static int ratios(int x, int y) { int first = 100 / x; return first / y + 1; }
  static int branching(int x) { return x > 0 ? 1 : 2; }
  static int failing(int x) { throw new IllegalStateException(); }

  static int accessor(Calls owner) {
    int before = access$008(owner);
    return before;
  }
  static int guarded(int a, int b) {
    int stage = -1;
    try { stage = ratios(same(a), 1); stage = ratios(a, b); } catch (ArithmeticException e) { return stage - 1000; }
    return stage;
  }
  static int needless(int a) {
    int result = a;
    try { result = same(same(a)); } catch (RuntimeException e) { result = 0; }
    return result;
  }
  static int others(int a) { return branching(a) + failing(a); }
}`;
const file = readClass(compile({ "Calls.java": source }), "Calls");
const calleeOf = ({ operand }) => (operand.method.owner === "Calls" ? bodyOf(file, operand.method.name) : undefined);
const inlined = (name: string) => verified(inlineCalls(bodyOf(file, name), calleeOf));

test("an accessor's instructions take the call's place and line, and the caller's names", () => {
  expect(printBody(inlined("accessor"))).toMatchInlineSnapshot(`
    "(ref v0 'owner')
    b0:
      int v1 'before' = getfield Calls.count:I v0  ; line 10
      int v2 = const 1  ; line 10
      int v3 = binary add v1, v2  ; line 10
      putfield Calls.count:I v0, v3  ; line 10
      return v1  ; line 11
    "
  `);
  expect(inlined("accessor").instructions.map(({ pc }) => pc)).toEqual([1, 1, 1, 1, 6]);
});

test("each instruction that can throw gets the call's handlers", () => {
  const body = inlined("guarded");
  expect(body.instructions.filter(({ op }) => op === "invoke")).toEqual([]);
  expect([evaluate(body, 0n, 1n), evaluate(body, 5n, 0n), evaluate(body, 5n, 2n)]).toEqual([-1001n, -979n, 11n]);
  expect(body.kinds.map((_, value) => body.nameOf(value))).toContain("first");
});

test("a handler that nothing can reach any more is dropped, with its phis", () => {
  expect(printedWithoutLines(inlined("needless"))).toMatchInlineSnapshot(`
    "(int v0 'a')
    b0:
      -> b1
    b1:
      -> b2
    b2:
      -> b3
    b3:
      -> b4
    b4:
      return v0
    "
  `);
});

test("the original is left as it was", () => {
  const body = bodyOf(file, "guarded");
  const before = printBody(body);
  inlineCalls(body, calleeOf);
  expect(printBody(verified(body))).toBe(before);
});

test("a callee that branches, throws or does not fit the call stays a call", () => {
  const body = bodyOf(file, "others");
  expect(inlineCalls(body, calleeOf)).toBe(body);
  expect(inlineCalls(body, () => bodyOf(file, "access$008"))).toBe(body);
  expect(inlineCalls(body, () => undefined)).toBe(body);
});
