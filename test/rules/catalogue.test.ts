import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { type Finding, rules } from "../../src/index.js";
import { ROOT, compile } from "../java.js";
import { compilerNames, findingsIn } from "./findings.js";
import { FIXTURES, parseFixture, SUPPORT } from "./fixture.js";

const ids = rules.map((rule) => rule.id).sort();

describe("the catalogue", () => {
  test("has one file in rules/ for each rule", () => {
    const files = readdirSync(join(ROOT, "rules")).filter((name) => name !== "index.ts");
    expect(files.sort()).toEqual(ids.map((id) => `${id}.ts`).sort());
  });

  test("has one folder in fixtures/ for each rule", () => {
    const entries = readdirSync(join(ROOT, "fixtures"), { withFileTypes: true });
    const folders = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name);
    expect(folders.sort()).toEqual([...ids, "cases", "support"].sort());
  });

  test.each(ids)("has flagged and clean fixtures for %s", (id) => {
    const own = FIXTURES.filter((fixture) => fixture.rule === id);
    expect(own.some(({ flagged }) => flagged.some((mark) => mark.rule === id))).toBe(true);
    expect(own.some(({ flagged, missed }) => flagged.length + missed.length === 0)).toBe(true);
  });

  test("names each fixture once", () => {
    const files = FIXTURES.map((fixture) => fixture.file);
    expect(files.filter((file, index) => files.indexOf(file) !== index)).toEqual([]);
  });

  test.each(["int a; // flagged", "int a; // flagged strict", "int a; // missed", "// clean under stict"])(
    "refuses a fixture with the line %j",
    (text) => expect(() => parseFixture("data-race", "A.java", text)).toThrow("A.java:1"),
  );
});

describe("the documentation", () => {
  const packageOf = (id: string, part: string) => `${part}_${id.replaceAll("-", "_")}`;
  const found: Record<string, readonly Finding[]> = {};
  const within = (preset: string, name: string) =>
    found[preset].filter(({ location }) => location.class.startsWith(`${name}.`));

  beforeAll(async () => {
    // An example and its fix share a class name, so each gets a package, with its own copy of the annotations.
    const annotations = SUPPORT.filter((path) => path === join(ROOT, "fixtures", "support", basename(path)));
    const sources: Record<string, string> = {};
    for (const { id, docs } of rules) {
      for (const part of ["example", "fixed"] as const) {
        const name = packageOf(id, part);
        const add = (file: string, text: string) => (sources[`${name}/${file}`] = `package ${name}; ${text}`);
        add(`${/\bclass (\w+)/.exec(docs[part])?.[1]}.java`, docs[part]);
        for (const path of annotations) add(basename(path), readFileSync(path, "utf8"));
      }
    }
    const classes = compile(sources);
    found.recommended = await findingsIn([classes]);
    found.strict = await findingsIn([classes], "strict");
  });

  for (const { id, preset } of rules) {
    test(`of ${id} has an example that it flags`, () => {
      const findings = within(preset, packageOf(id, "example"));
      expect(findings.map((finding) => finding.rule)).toEqual([id]);
      expect(compilerNames(findings)).toEqual([]);
    });
  }

  test.each(rules)("of $id has a fix that is clean", ({ id, preset }) => {
    expect(within(preset, packageOf(id, "fixed"))).toEqual([]);
  });
});
