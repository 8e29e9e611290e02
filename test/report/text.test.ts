import { stripVTControlCharacters } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { excerpt } from "../../src/report/excerpt.js";
import { formatJson } from "../../src/report/json.js";
import { formatRule, formatRuleList } from "../../src/report/rule-help.js";
import { formatProblem, formatSummary, formatText } from "../../src/report/text.js";
import { at, finding, result, RULE } from "./results.js";

const note = (line: number, message = "read") => ({ location: at(line), message });

describe("the text report", () => {
  test("shows both sides, the call chain, the evidence and the fix", () => {
    const flows = [
      { title: "the reader", steps: [note(3, "calls stock()"), note(9)] },
      { title: "the writer", steps: [note(14)] },
    ];
    expect(formatText(result([finding({ flows })]))).toBe(`warning[data-race]: stock is read without a lock.
  --> src/a/Shop.java:9:12 in Shop.stock()
   |
 9 |     return stock;
   |            ^^^^^ read here
   |
  ::: src/a/Shop.java:14:5 in Shop.sell()
   |
14 |     stock--;
   |     ----- written here
   |
   = calls: the reader
       1. src/a/Shop.java:3 in Shop.stock(): calls stock()
       2. src/a/Shop.java:9 in Shop.stock(): read
   = shared: Shop has synchronized methods.
   = fix: Hold this.

1 finding (1 warning) in 2 classes.
`);
  });

  test("needs neither sources nor lines", () => {
    const bare = finding({ location: at(), related: [note(4, "written")], evidence: undefined });
    expect(
      formatText(result([bare]))
        .split("\n")
        .slice(1, 4),
    ).toEqual([
      " --> src/a/Shop.java in Shop.stock(): read here",
      " ::: src/a/Shop.java:4 in Shop.stock(): written",
      "  = fix: Hold this.",
    ]);
  });

  test("lists five further places and counts the rest", () => {
    const text = formatText(result([finding({ related: Array.from({ length: 9 }, (_, n) => note(20 + n)) })]));
    expect(text.match(/also: src/g)).toHaveLength(5);
    expect(text).toContain("also: 3 more places");
  });

  test("colour adds nothing but colour", () => {
    const colored = formatText(result([finding()]), { color: true });
    expect(colored).toContain("\x1b[33m");
    expect(stripVTControlCharacters(colored)).toBe(formatText(result([finding()])));
  });

  test("the summary never calls an incomplete check clean", () => {
    const problems = [{ severity: "error", file: "a.jar", message: "broken" }] as const;
    expect(formatSummary(result([], { classes: 1200 }))).toBe("No findings in 1,200 classes.");
    expect(formatSummary(result([], { classes: 0, problems }))).toBe(
      "No classes were checked. The check is incomplete: 1 problem with the input.",
    );
    expect(formatSummary(result([finding(), finding({ level: "error" })], { classes: 1 }))).toBe(
      "2 findings (1 error, 1 warning) in 1 class.",
    );
  });
});

describe("excerpts", () => {
  test.each([
    ["\t\tn++;", 3, 4, { text: "        n++;", offset: 8, width: 1 }],
    ['f("日本", 数);', 9, 10, { text: 'f("日本", 数);', offset: 10, width: 2 }],
    ['"e\u0301" + n', 8, 9, { text: '"e\u0301" + n', offset: 6, width: 1 }],
    ["  n++;  ", undefined, undefined, { text: "  n++;", offset: 2, width: 4 }],
    ["n", 40, 45, { text: "n", offset: 1, width: 1 }],
  ])("%j", (line, column, endColumn, expected) => expect(excerpt(line, column, endColumn)).toEqual(expected));

  test("the underline stays below the name, however long the line", () => {
    const filler = fc.string({ unit: fc.constantFrom(..."ab \t\x1b"), maxLength: 400, size: "max" });
    fc.assert(
      fc.property(filler, filler, (before, after) => {
        const { text, offset, width } = excerpt(`${before}NAME${after}`, before.length + 1, before.length + 5);
        expect(text.slice(offset, offset + width)).toBe("NAME");
        expect(text.replace(/\\u001b| {4}/g, "x").length).toBeLessThanOrEqual(126);
      }),
      { seed: 1 },
    );
  });
});

test("users' text cannot control the terminal, and JSON keeps it exactly", () => {
  const odd = "a\x1b[2J\r\n\x9b\u202e\u2066\ud800z";
  const location = at(1, { file: odd, member: odd, snippet: odd });
  const notes = Array(3).fill({ location, message: odd });
  const texts = { message: odd, label: odd, evidence: odd, fix: odd };
  const hostile = result([finding({ ...texts, location, related: notes, flows: [{ title: odd, steps: notes }] })]);
  const problem = formatProblem({ severity: "error", file: odd, message: "broken" });
  expect(problem).toBe("error: a\\u001b[2J\\u000d\\u000a\\u009b\\u202e\\u2066\\ud800z: broken");
  for (const text of [formatText(hostile), formatJson(hostile)]) expect(text).toMatch(/^[ -~\n]*$/);
  expect(JSON.parse(formatJson(hostile))).toMatchObject({ version: 1, classes: 2, findings: hostile.findings });
});

test("a rule's help is refilled, keeps its lists and indents its code", () => {
  const text = formatRule(RULE);
  expect(text).toContain("Preset: recommended. Level: warning. CWE-362.");
  expect(text).toContain("  Finds `races` in fields.\n\n  - one\n  - two\n");
  expect(text).toContain("    class A {\n      final int n = 0;\n    }\n");
  expect(Math.max(...text.split("\n").map((line) => line.length))).toBeLessThanOrEqual(100);
  expect(formatRuleList([RULE])).toContain("data-race  recommended  warning  A shared field that no lock guards.\n");
});

test("a finding in the baseline is shown once it has been tried", () => {
  const known = (message: string, obstacle: string) => ({
    ...finding({ message }),
    confirmation: { status: "not-run", obstacle, reason: "No driver got there." },
  });
  const unchanged = [known("It was asked for.", "site-not-reached"), known("It was left alone.", "in-baseline")];
  const text = formatText({ ...result([]), baseline: { unchanged, fixed: [] } });
  expect(text).toContain("It was asked for.");
  expect(text).not.toContain("It was left alone.");
});

test("a rule that has only a summary says it once", () => {
  const docs = { summary: "Sleeps.", what: "Sleeps.", why: "", example: "", fix: "", fixed: "" };
  expect(formatRule({ ...RULE, docs }).match(/Sleeps/g)).toHaveLength(1);
});
