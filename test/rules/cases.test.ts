import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { compile } from "../java.js";
import { compilerNames, findingsIn } from "./findings.js";
import { javaFiles, NO_DEBUG_INFO, VARIANTS } from "./fixture.js";

const CASES = javaFiles("cases");

const FLAGGED = {
  Crossing: "lock-order",
  Cursor: "high-level-race",
  LastWord: "check-then-act",
  LostGuard: "guarded-by",
  Purse: "stale-value",
  SeenIds: "unguarded-access",
  Shelf: "guarded-by",
  Stockroom: "unguarded-access",
  Turnstile: "unreleased-lock",
};

test("every bad case is accounted for", () => {
  const bad = CASES.filter((path) => readFileSync(path, "utf8").startsWith("// bad"));
  expect(bad.map((path) => basename(path, ".java"))).toEqual(Object.keys(FLAGGED));
});

test.each([...VARIANTS, { name: NO_DEBUG_INFO.join(" "), flags: NO_DEBUG_INFO }])(
  "the bad cases are flagged and the ok ones are clean, with javac $name",
  async ({ flags }) => {
    const findings = await findingsIn([compile(CASES, flags)]);
    expect(findings.map(({ location, rule }) => [location.class, rule])).toEqual(Object.entries(FLAGGED));
    expect(compilerNames(findings)).toEqual([]);
  },
);
