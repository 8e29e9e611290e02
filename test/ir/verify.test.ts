import { expect, test } from "vitest";
import { verifyBody } from "../../src/ir/verify.js";
import { assembled } from "./assembler.js";

/** A branch, then a division in a `try`, then a phi of the quotient and the handler's constant. */
function sound() {
  const code = `iload_0 ifeq @zero a: iconst_1 iload_0 idiv b: goto @end
    h: pop iconst_2 end: ireturn zero: iconst_0 ineg ireturn`;
  const body = assembled(code, { tries: [["a", "b", "h"]] });
  // Bodies share their lists of arguments, and these are about to be damaged.
  for (const instruction of body.instructions) Object.assign(instruction, { args: [...instruction.args] });
  const [branch, division, caught, phi, negate] = ["if", "binary", "caught", "phi", "negate"].map((op) =>
    body.instructions.find((instruction) => instruction.op === op),
  );
  return { body, branch, division, caught, phi, negate };
}

test("accepts a sound body", () => {
  expect(verifyBody(sound().body)).toEqual([]);
});

test.each([
  ["a wrong block id", ({ phi }) => (phi.block.id = 40), /has the id 40/],
  ["a wrong instruction id", ({ phi }) => (phi.id = 40), /should be at position/],
  ["an instruction of another block", ({ phi, branch }) => (phi.block = branch.block), /is listed in/],
  ["an unlisted instruction", ({ body, phi }) => body.instructions.push(phi), /the body lists/],
  ["a missing predecessor", ({ phi }) => phi.block.predecessors.pop(), /predecessors of b\d are not/],
  ["a foreign block", ({ negate }) => (negate.block.successors = [sound().phi.block]), /leaves the body/],
  ["an if with three ways", ({ branch }) => branch.block.successors.push(branch.block.successors[0]), /3 successors/],
  ["a terminator in the middle", ({ negate }) => (negate.op = "return"), /does not end its block/],
  ["a phi in the middle", ({ negate }) => (negate.op = "phi"), /not at the start/],
  ["a handler without caught", ({ caught }) => (caught.op = "new"), /does not start with caught/],
  ["a jump to caught", ({ negate }) => (negate.block.instructions[0].op = "caught"), /normal edge/],
  ["handlers for what cannot throw", ({ division }) => (division.operand = "add"), /cannot throw/],
  ["a handler after a catch-all", ({ division: { block } }) => block.handlers.push(block.handlers[0]), /catches all/],
  ["two definitions", ({ negate, division }) => (negate.result = division.result), /not its one definition/],
  ["an unknown value", ({ negate }) => (negate.args[0] = 99), /v99, which does not exist/],
  ["a short phi", ({ phi }) => phi.args.pop(), /1 arguments for 2 predecessors/],
  ["an argument of the wrong kind", ({ division, caught }) => (division.args[1] = caught.result), /is \(int, ref\)/],
  ["a result of the wrong kind", ({ body, negate }) => (body.kinds[negate.result] = "long"), /not \(int\) -> int/],
  [
    "a call that differs from its descriptor",
    ({ division }) =>
      Object.assign(division, { op: "invoke", operand: { dispatch: "static", method: { descriptor: "(IJ)I" } } }),
    /not \(int, long\) -> int/,
  ],
  ["a use on another path", ({ negate, phi }) => (negate.args[0] = phi.result), /does not dominate/],
  ["a use before the definition", ({ negate }) => (negate.args[0] = negate.result), /does not dominate/],
  ["a result on the exceptional edge", ({ phi, division }) => phi.args.fill(division.result), /may have thrown/],
])("rejects %s", (_, damage, complaint) => {
  const parts = sound();
  damage(parts);
  expect(verifyBody(parts.body).join("\n")).toMatch(complaint);
});

test("compares parameters and returns with the method's descriptor", () => {
  expect(verifyBody(sound().body, { access: 0x0008, descriptor: "(I)I" })).toEqual([]);
  expect(verifyBody(sound().body, { access: 0, descriptor: "(I)V" })).toHaveLength(3);
});
