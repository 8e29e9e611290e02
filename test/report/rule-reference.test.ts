import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { REFERENCE_FILE, ruleReference } from "../../scripts/rule-reference.js";

test("docs/rules.md is current; `npm run docs` rewrites it", () => {
  expect(readFileSync(REFERENCE_FILE, "utf8").replaceAll("\r\n", "\n")).toBe(ruleReference());
});
