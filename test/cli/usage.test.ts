import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, chmodSync } from "node:fs";
import { delimiter } from "node:path";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { ProgressLine } from "../../src/cli/output/progress.js";
import { run } from "../../src/cli/run.js";
import { wantsColor } from "../../src/cli/output/terminal.js";
import { check, rules } from "../../src/index.js";
import { result } from "../report/results.js";
import { scratch, writeFiles } from "../java.js";

// These tests are about what reaches the analysis. end-to-end.test.ts runs the real one.
vi.mock("../../src/index.js", async (original) => ({ ...(await original<object>()), check: vi.fn() }));

const home = process.cwd();
beforeEach(() => {
  process.chdir(scratch());
  vi.mocked(check).mockReset().mockResolvedValue(result([]));
  for (const name of ["NO_COLOR", "FORCE_COLOR", "TERM", "INTERLINT_DEBUG"]) vi.stubEnv(name, undefined);
});
afterEach(() => {
  process.chdir(home);
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

async function interlint(...words: string[]) {
  const printed = { stdout: "", stderr: "" };
  const spies = (["stdout", "stderr"] as const).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text, done) => {
      printed[name] += text;
      (done as unknown as () => void)();
      return true;
    }),
  );
  const status = await run(words);
  for (const spy of spies) spy.mockRestore();
  return { status, ...printed };
}

test.each([
  [[], { paths: ["."], preset: "recommended" }],
  [["007", "--color", "1e3", "--color", "false", "-1"], { paths: ["007", "1e3", "false", "-1"] }],
  [["--jobs", "2", "check", "a", "--", "--help", "explain"], { jobs: 2, paths: ["a", "--help", "explain"] }],
  [["--", "explain"], { paths: ["explain"] }],
  [["--jdk", "17.0", "--sourcepath=0x10"], { jdk: "17.0", sourcepath: ["0x10"] }],
  [["--classpath", `a${delimiter}b=c`, "--classpath=", "x"], { classpath: ["a", "b=c"], paths: ["x"] }],
  [["--rule", "data-race=off", "--rule=data-race=error"], { rules: { "data-race": "error" } }],
])("%j is read as it was typed", async (words, options) => {
  expect((await interlint(...words)).status).toBe(0);
  expect(check).toHaveBeenCalledExactlyOnceWith(expect.objectContaining(options));
});

test.each([
  ["chek a.jar", 'unknown command "chek"; did you mean "check"?'],
  ["help", 'unknown command "help"; did you mean "--help"?'],
  ["--fromat json", 'unknown option "--fromat"; did you mean "--format"?'],
  ["-classpath x", 'unknown option "-classpath"; did you mean "--classpath"?'],
  ["--format=json --format.x=1", 'unknown option "--format.x"; did you mean "--format"?'],
  ["explain --jobs 2", 'unknown option "--jobs"; --help lists the options'],
  ["--format serif", 'unknown format "serif"; did you mean "sarif"?'],
  ["--format constructor", 'unknown format "constructor"; choose one of text, json, sarif, github, gitlab, html'],
  ["--preset strikt", 'unknown preset "strikt"; did you mean "strict"?'],
  ["--rule datarace=off", 'unknown rule "datarace"; did you mean "data-race"?'],
  ["--rule data-race=warn", 'unknown level "warn"; did you mean "warning"?'],
  ["--rule data-race", '--rule takes <id>=off, <id>=warning or <id>=error, not "data-race"'],
  ["explain GuardedBy", 'unknown rule "GuardedBy"; did you mean "guarded-by"?'],
  ["--jobs 0", '--jobs takes a whole number from 1 up, not "0"'],
  ["--jobs -2", '--jobs takes a whole number from 1 up, not "-2"'],
  ["a --output", "--output needs a value"],
  ["--color=never", "--color takes no value"],
  ["check ", "one of the paths is empty"],
])("%s is refused", async (line, message) => {
  expect(await interlint(...line.split(" "))).toEqual({ status: 2, stdout: "", stderr: `error: ${message}\n` });
  expect(check).not.toHaveBeenCalled();
});

test("explain lists the rules and describes each", async () => {
  const list = await interlint("explain");
  for (const { id, docs } of rules) {
    expect(list.stdout).toContain(docs.summary);
    expect((await interlint("explain", id)).stdout).toContain(docs.fixed.trim().split("\n")[0]);
  }
});

describe("--output", () => {
  test.each([
    ["app.bin", "would overwrite an input"],
    ["link", "would overwrite an input"],
    ["lib/b.jar", "would overwrite an input"],
    ["lib", "it is a folder"],
    ["app.bin/report.txt", "not a directory"],
  ])("%s is refused before the work starts", async (output, cause) => {
    writeFiles(".", { "app.bin": "input", "lib/b.jar": "input" });
    symlinkSync("app.bin", "link");
    const { status, stderr } = await interlint("app.bin", "lib", "--output", output);
    expect([status, stderr]).toEqual([2, expect.stringMatching(`^error: cannot write ${output}: .*${cause}`)]);
    expect(check).not.toHaveBeenCalled();
  });

  test("replaces a link's target and keeps its mode", async () => {
    writeFiles(".", { "old.txt": "old" });
    chmodSync("old.txt", 0o600);
    symlinkSync("old.txt", "link");
    await interlint("--output", "link");
    expect(readFileSync("old.txt", "utf8")).toContain("No findings");
    expect([lstatSync("link").isSymbolicLink(), statSync("old.txt").mode & 0o777]).toEqual([true, 0o600]);
  });
});

test("an internal error exits 2, spares the old report, and has a stack only on request", async () => {
  writeFiles(".", { "old.txt": "old" });
  vi.mocked(check).mockRejectedValue(new TypeError("x is undefined"));
  const { status, stderr } = await interlint("-o", "old.txt");
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: internal error.*x is undefined\n[^\n]*\n$/)]);
  expect([readdirSync("."), readFileSync("old.txt", "utf8")]).toEqual([["old.txt"], "old"]);
  vi.stubEnv("INTERLINT_DEBUG", "1");
  expect((await interlint()).stderr).toMatch(/\n +at /);
});

test("a terminal gets colour unless NO_COLOR is set", () => {
  expect(wantsColor(undefined, { isTTY: true })).toBe(true);
  vi.stubEnv("NO_COLOR", "1");
  expect(wantsColor(undefined, { isTTY: true })).toBe(false);
});

test.each([
  [12, [500, 1000, 1050, 1100], ["\r\x1b[Kreading: 1 ", "\r\x1b[Kreading: 3 ", "\r\x1b[K"]],
  [12, [0, 999], []],
  [undefined, [9000, 10_000, 19_000, 20_000], ["reading: 1 of 9\n", "reading: 3 of 9\n"]],
])("progress with %s columns at %j ms", (columns, times, expected) => {
  vi.setSystemTime(0);
  const printed: string[] = [];
  const line = new ProgressLine(
    (text) => printed.push(text),
    () => columns,
  );
  times.forEach((time, done) => {
    vi.setSystemTime(time);
    line.update({ phase: "reading", done, total: 9 });
  });
  line.clear();
  expect(printed).toEqual(expected);
});
