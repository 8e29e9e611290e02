import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { compile, jdkTool } from "../java.js";
import { bodyOf, readClass } from "./compiled.js";
import { evaluate } from "./evaluator.js";
import { casesClass, INPUTS, randomMethods } from "./random-java.js";

test("the SSA of random methods computes what the JVM does", () => {
  const methods = randomMethods(20, 80);
  const folder = compile({ "Cases.java": casesClass(methods) });
  const output = execFileSync(jdkTool("java"), ["-Xint", "-cp", folder, "Cases"], { encoding: "utf8" });
  const expected = output.trim().split(/\r?\n/);
  const file = readClass(folder, "Cases");
  const results = methods.flatMap((_, index) => {
    const body = bodyOf(file, `m${index}`);
    return INPUTS.map((input) => String(evaluate(body, ...input.map(BigInt))));
  });
  expect(results).toEqual(expected);
  expect(new Set(expected).size).toBeGreaterThan(expected.length / 2);
  expect(expected).toContain("java/lang/IllegalStateException");
});
