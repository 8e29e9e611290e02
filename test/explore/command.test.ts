import { existsSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { bundle, interlint } from "../cli/interlint.js";
import { compile, scratch, writeFiles } from "../java.js";
import { defaultHome } from "../vm/machine.js";

const SOURCES = {
  "Main.java": `public class Main {
    static int n;
    static native void absent();
    public static void main(String[] args) throws Exception {
      Thread other = new Thread(() -> n++);
      other.start();
      n++;
      other.join();
      if (args.length == 0) assert n == 2;
      else if (args[0].equals("native")) absent();
    }
  }`,
};

let bundled: string;
const home = scratch();
const project = join(home, "project");
const cli = (cwd: string, ...args: string[]) => interlint(bundled, cwd, args, { JAVA_HOME: defaultHome });

beforeAll(() => {
  bundled = bundle();
  writeFiles(project, { ...SOURCES, "notes.txt": "mine" });
  compile(SOURCES, ["-g"], project);
});

it("finds a failure, and replays it in a fresh process from a moved folder", () => {
  const found = cli(project, "explore", "Main", "--format", "json=report.json");
  expect([found.status, found.stderr]).toEqual([1, ""]);
  expect(found.stdout).toMatch(/^error\[uncaught-exception\][^]*interlint replay Main.witness.json\n$/);
  expect(JSON.parse(readFileSync(join(project, "report.json"), "utf8"))).toMatchObject({
    failure: { kind: "exception", message: "java.lang.AssertionError", location: { file: "Main.java", line: 9 } },
    findings: [{ rule: "data-race", subject: "Main.n", location: { class: "Main" } }],
    coverage: { isComplete: false, stoppedBy: "failure" },
    witness: "Main.witness.json",
  });
  const moved = join(home, "moved");
  renameSync(project, moved);
  const again = cli(moved, "replay", "Main.witness.json");
  renameSync(moved, project);
  expect([again.status, again.stderr]).toEqual([1, ""]);
  expect(again.stdout.split("warning[")[0]).toBe(found.stdout.split("warning[")[0]);
});

it("exits 0 after a partial search, says so, and writes no witness", () => {
  const { status, stdout } = cli(
    project,
    ..."explore Main --detect none --budget 1 --witness none.json -- x".split(" "),
  );
  expect([status, stdout]).toEqual([0, expect.stringContaining("The search was partial: it spent its budget")]);
  expect(existsSync(join(project, "none.json"))).toBe(false);
});

it("exits 2 if the VM cannot go on, with what was found", () => {
  const { status, stdout, stderr } = cli(project, "explore", "Main", "--format", "github", "--", "native");
  expect([status, stderr]).toEqual([2, expect.stringContaining("Main.absent")]);
  expect(stdout).toContain("title=Interlint%3A data-race");
});

it.each([
  ["explore Main --witness notes.txt", "cannot write notes.txt: it exists, and is no witness"],
  ["explore Main --witness same -o same", "would both go to same"],
  ["explore Main --detect lockset,veiws", 'did you mean "views"'],
  ["replay notes.txt", "notes.txt: it is no witness"],
])("refuses %s", (line, reason) => {
  const { status, stderr } = cli(project, ...line.split(" "));
  expect([status, stderr]).toEqual([2, expect.stringContaining(reason)]);
});

it("loads no analysis for explore or replay", () => {
  const seen = new Set(readdirSync(bundled).filter((name) => /^(?:explore|replay)-.*\.js$/.test(name)));
  for (const name of seen) {
    const code = readFileSync(join(bundled, name), "utf8");
    expect(code).not.toMatch(/^\/\/ (?:rules|src\/(?:analysis|inference|report\/html))\//m);
    for (const [, imported] of code.matchAll(/(?:from|^import) "\.\/([^"]+)"/gm)) seen.add(imported);
  }
  expect(seen.size).toBeGreaterThan(4);
});
