import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { CheckResult } from "../../src/lint/finding.js";
import { formatSarif } from "../../src/report/sarif/log.js";
import { at, finding, result, RULE } from "./results.js";
import { validRun } from "./sarif-schema.js";

const notes = (length: number) => Array.from({ length }, (_, n) => ({ location: at(n + 1), message: "read" }));

test("a result has its place, the other side, its flows and its fingerprints", () => {
  const run = validRun(formatSarif(result([finding({ flows: [{ title: "the reader", steps: notes(2) }] })])));
  const [first] = run.results;
  expect(run.tool.driver.rules[first.ruleIndex]).toMatchObject({
    id: "data-race",
    help: { text: expect.stringContaining("Lock it."), markdown: expect.stringContaining("```java\nclass A {") },
    properties: { tags: expect.arrayContaining(["external/cwe/cwe-362"]) },
  });
  expect(first.locations[0]).toMatchObject({
    physicalLocation: {
      artifactLocation: { uri: "src/a/Shop.java" },
      region: { startLine: 9, startColumn: 12, endColumn: 17 },
      contextRegion: { snippet: { text: "    return stock;" } },
    },
    logicalLocations: [{ fullyQualifiedName: "a.Shop.stock()", kind: "function" }],
  });
  expect(first.message.text).toContain("See [Shop.java:14](1): written here");
  expect(first.relatedLocations).toMatchObject([{ id: 1, physicalLocation: { region: { startLine: 14 } } }]);
  expect(first.codeFlows[0].threadFlows[0].locations).toHaveLength(2);
  expect(first.partialFingerprints).toEqual({ "interlint/v1": "0123abcd", primaryLocationLineHash: "0123abcd:1" });
  expect(run.invocations).toEqual([{ executionSuccessful: true, toolExecutionNotifications: [] }]);
});

test("paths are percent-encoded, messages escaped, and a missing line is line 1", () => {
  const odd = finding({ message: "a[0] {1} \\[x](y)", location: at(undefined, { file: "c:/my dir/ü#%.java" }) });
  const [first] = validRun(formatSarif(result([odd]))).results;
  expect(first.message.text.split("\n")[0]).toBe("a\\[0\\] {{1}} \\\\\\[x\\](y)");
  expect(first.locations[0].physicalLocation).toEqual({
    artifactLocation: { uri: "c%3A/my%20dir/%C3%BC%23%25.java" },
    region: { startLine: 1 },
  });
});

test.each([
  ["error", false],
  ["warning", true],
] as const)("a problem of severity %s is a notification", (severity, executionSuccessful) => {
  const run = validRun(formatSarif(result([], { problems: [{ severity, file: "a.jar!/B.class", message: "cut" }] })));
  expect(run.invocations).toMatchObject([
    {
      executionSuccessful,
      toolExecutionNotifications: [{ level: severity, message: { text: "a.jar!/B.class: cut" } }],
    },
  ]);
});

test("any text gives a valid log", () => {
  const text = fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: fc.constantFrom(..."/\\[]{}|^%:# \ud800a") }));
  fc.assert(
    fc.property(text, text, (file, message) => {
      const note = { location: at(2, { file: `x${file}`, member: message, snippet: message }), message };
      const flows = [[], [note]].map((steps) => ({ title: message, steps }));
      const problems = [file, `/${file}`].map((path) => ({ severity: "error" as const, file: path, message }));
      const log = formatSarif(result([finding({ ...note, related: [note, note], flows })], { problems }));
      expect(validRun(log).results).toHaveLength(1);
    }),
    { seed: 1 },
  );
});

describe("GitHub's limits", () => {
  function truncated(checked: CheckResult) {
    const warnings: string[] = [];
    const text = formatSarif(checked, { onWarning: (warning) => warnings.push(warning) });
    const [run] = JSON.parse(text).runs;
    expect(warnings).toHaveLength(1);
    expect(run.invocations[0].toolExecutionNotifications.at(-1).message.text).toBe(warnings[0]);
    return { text, run, warning: warnings[0] };
  }

  test("25,000 results, errors first", () => {
    const plain = finding({ related: [], location: at(1) });
    const { run, warning } = truncated(result([...Array(25_001).fill(plain), { ...plain, level: "error" }]));
    expect(run.results).toHaveLength(25_000);
    expect(run.results.at(-1).level).toBe("error");
    expect(warning).toContain("leaves out 2 findings");
  });

  test("10 MB gzipped", () => {
    const noise = (seed: number) => createHash("shake256", { outputLength: 50_000 }).update(`${seed}`).digest("base64");
    const findings = Array.from({ length: 220 }, (_, n) => finding({ fix: noise(n), level: n ? "warning" : "error" }));
    const { text, run, warning } = truncated(result(findings.reverse()));
    expect(gzipSync(text).length).toBeLessThanOrEqual(10_000_000);
    expect(run.results.length).toBeGreaterThan(170);
    expect(run.results.at(-1).level).toBe("error");
    expect(warning).toContain("10 MB");
  });

  test("locations, flow steps and tags", () => {
    const flows = [6000, 6000].map((length) => ({ title: "t", steps: notes(length) }));
    const rules = [{ ...RULE, cwe: Array.from({ length: 30 }, (_, n) => n + 100) }];
    const { run } = truncated(result([finding({ related: notes(1000), flows })], { rules }));
    const steps = run.results[0].codeFlows.flatMap((flow) => flow.threadFlows[0].locations);
    expect(run.results[0].relatedLocations).toHaveLength(999);
    expect(steps).toHaveLength(10_000);
    expect(steps.at(-1).location.physicalLocation.region.startLine).toBe(6000);
    expect(run.tool.driver.rules[0].properties.tags).toHaveLength(20);
  });

  test("a flood of problems", () => {
    const problems = Array(1500).fill({ severity: "error", file: "A.class", message: "cut" });
    expect(truncated(result([], { problems })).warning).toContain("500 problems");
  });
});
