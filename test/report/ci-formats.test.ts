import { expect, test } from "vitest";
import { formatGithub, formatGitlab, formatHtml, formatSarif, formatSummary } from "../../src/index.js";
import { scratch, writeFiles } from "../java.js";
import { at, finding, result } from "./results.js";
import { validRun } from "./sarif-schema.js";

test("github gives problems first, then a command for each finding", () => {
  const problems = [{ severity: "error" as const, file: "a.jar", message: "cut off" }];
  expect(formatGithub(result([finding()], { problems })).split("\n")).toEqual([
    "::error title=Interlint::a.jar: cut off",
    "::warning file=src/a/Shop.java,line=9,endLine=9,col=12,endColumn=16,title=Interlint%3A data-race::" +
      "stock is read without a lock.%0AAt src/a/Shop.java:9:12 in Shop.stock(): read here%0A" +
      "See src/a/Shop.java:14:5 in Shop.sell(): written here%0AShared: Shop has synchronized methods.%0AFix: Hold this.",
    "1 finding (1 warning) in 2 classes. The check is incomplete: 1 problem with the input.",
    "",
  ]);
});

test("github keeps names inside their command", () => {
  const odd = finding({ message: "100%0A\r\n::notice::x", location: at(undefined, { file: "a,b::c%\n.java" }) });
  const lines = formatGithub(result([odd])).split(/[\r\n]/);
  expect(lines).toHaveLength(3);
  expect(lines[0]).toMatch(
    /^::warning file=a%2Cb%3A%3Ac%25\\u000a.java,title=Interlint%3A data-race::100%250A\\u000d\\u000a::notice::x%0A/,
  );
});

test("gitlab has the fields that Code Quality needs, and a new fingerprint for a new place", () => {
  const findings = [finding({ level: "error", location: at() }), { ...finding(), baselineState: "updated" as const }];
  const [first, second] = JSON.parse(formatGitlab(result(findings)));
  expect(first).toMatchObject({
    check_name: "data-race",
    description: "stock is read without a lock. Hold this.",
    severity: "critical",
    fingerprint: "0123abcd",
    location: { path: "src/a/Shop.java", lines: { begin: 1 } },
  });
  expect(second.fingerprint).not.toBe(first.fingerprint);
});

test("SARIF has a baseline state only with a baseline, and the summary counts what is fixed", () => {
  expect(validRun(formatSarif(result([finding()]))).results[0]).not.toHaveProperty("baselineState");
  const entry = { rule: "data-race", subject: "a.B.c", fingerprint: "f", classes: {}, places: [], witnesses: [] };
  const gated = {
    ...result([]),
    findings: [{ ...finding(), baselineState: "updated" as const }],
    baseline: { unchanged: [{ ...finding(), baselineState: "unchanged" as const }], fixed: [entry, entry] },
  };
  expect(validRun(formatSarif(gated)).results).toMatchObject([
    { baselineState: "updated" },
    { baselineState: "unchanged" },
  ]);
  expect(formatSummary(gated)).toContain("2 baseline entries are fixed; --update-baseline removes them.");
});

test("html quotes the lines around a location only from a file that still has its line", () => {
  const [current, edited] = [scratch(), scratch()];
  const text = `package a;${"\n".repeat(7)}neighbour();\n    return stock;\n`;
  writeFiles(current, { "src/a/Shop.java": text });
  writeFiles(edited, { "src/a/Shop.java": text.replace("stock", "0") });
  expect(formatHtml(result([finding()]), { root: current })).toContain("neighbour");
  expect(formatHtml(result([finding()]), { root: edited })).not.toContain("neighbour");
  expect(formatHtml(result([finding()]), { root: edited, sourcepath: [current] })).toContain("neighbour");
});

test("github puts a compile error on its line, and counts what is suppressed", () => {
  const problems = [{ severity: "error" as const, file: "src/A.java:7", message: "';' expected" }];
  const text = formatGithub(result([], { problems, suppressed: 2 }));
  expect(text).toContain("::error file=src/A.java,line=7,title=Interlint::src/A.java:7: ';' expected\n");
  expect(text).toContain("2 findings are suppressed.");
});
