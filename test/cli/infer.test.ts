import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { compile, scratch, writeFiles } from "../java.js";
import { bundle, interlint } from "./interlint.js";

const COUNTER = `package app;

public class Counter {
    private int count; // caf\xe9
    public synchronized void add() { bump(); }
    public synchronized int get() { return count; }
    private void bump() { count++; }
}
`;

let bundled: string;
let original: string;

const build = (folder: string) => {
  const sources = readdirSync(join(folder, "src/app")).map((name) => join(folder, "src/app", name));
  compile(sources, ["-g", "-encoding", "ISO-8859-1"], join(folder, "out"));
};

function checkout() {
  const folder = scratch();
  cpSync(original, folder, { recursive: true });
  cpSync(join(original, "out"), join(folder, "out"), { recursive: true });
  const run = (...args: string[]) => interlint(bundled, folder, args);
  return { folder, run, source: () => readFileSync(join(folder, "src/app/Counter.java"), "latin1") };
}

beforeAll(() => {
  bundled = bundle();
  original = scratch();
  writeFiles(original, { ".git/HEAD": "", "src/app/Counter.java": Buffer.from(COUNTER, "latin1") });
  build(original);
});

test("infer prints the discipline, as text or JSON", () => {
  const { run } = checkout();
  const { status, stdout, stderr } = run("infer", "out");
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(/^app.Counter\n {2}count {2}guarded {2}this /);
  expect(stdout).toMatch(/^ {2}add\(\) +atomic {2}this \? both : atomic$/m);
  expect(stdout).toMatch(/^ {2}bump\(\) .* requires this$/m);
  expect(JSON.parse(run("infer", "out", "--format", "json").stdout).fields).toMatchObject([
    { class: "app.Counter", name: "count", protection: "guarded", guard: "this" },
  ]);
});

test("--write annotates once, and the result compiles and checks", () => {
  const { folder, run, source } = checkout();
  expect(run("infer", "out", "--write")).toEqual({
    status: 0,
    stdout: `src/app/Counter.java: 2 annotations
src/app/GuardedBy.java: created, as the project has no GuardedBy
Added 2 annotations to 1 file.\n`,
    stderr: "",
  });
  const annotated = COUNTER.replace(/^ {4}private/gm, '    @GuardedBy("this")\n$&');
  const unchanged = { status: 0, stdout: "No source was changed.\n", stderr: "" };
  expect(run("infer", "out", "--write")).toEqual(unchanged);
  build(folder);
  expect(run("infer", "out", "--write")).toEqual(unchanged);
  expect(run("infer", "--ignore-annotations", "out", "--write")).toEqual(unchanged);
  expect(source()).toBe(annotated);
  expect(run("check", "out").status).toBe(0);
});

test("--diff keeps the source's bytes and writes no source", () => {
  const { folder, run, source } = checkout();
  const args = ["infer", "out", "--diff", "--annotation", "net.jcip.annotations.GuardedBy"];
  const printed = execFileSync(process.execPath, [join(bundled, "cli.js"), ...args], { cwd: folder });
  expect(printed.toString("latin1")).toMatch(
    /^diff --git a\/src\/app\/Counter.java [^]*\+import net.jcip[^]*caf\xe9\n/,
  );
  expect(run(...args, "--output", "locks.patch")).toEqual({ status: 0, stdout: "", stderr: "" });
  expect(readFileSync(join(folder, "locks.patch"))).toEqual(printed);
  expect(source()).toBe(COUNTER);
  expect(run(...args, "--write")).toMatchObject({
    stdout: printed.toString(),
    stderr: expect.stringContaining("Added 2 annotations"),
  });
  expect(source()).toContain("@GuardedBy");
});

test("--write without sources exits 2 with a hint", () => {
  const { folder, run } = checkout();
  rmSync(join(folder, "src"), { recursive: true });
  const { status, stderr } = run("infer", "out", "--write");
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: app\/Counter.java: .*--sourcepath\n$/)]);
});

test.each([
  [["--format", "sarif"], 'unknown format "sarif"'],
  [["--diff", "--format", "json"], "--diff prints a patch"],
  [["--annotation", "a.GuardedBy"], "--annotation needs --diff or --write"],
  [["--write", "--annotation", "Locked"], "must be a qualified name"],
  [["--observed", "missing.json"], "missing.json: cannot read the observed guards"],
  [["--ignore-annotations", "missing.jar"], "missing.jar: no such file"],
])("infer %j exits 2", (args, message) => {
  const { status, stderr } = checkout().run("infer", ...args);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test("the parser ships with its licences", () => {
  const notices = readFileSync(join(bundled, "THIRD-PARTY-LICENSES.txt"), "utf8");
  expect(notices.match(/^(?:diff|web-tree-sitter|tree-sitter-java)$/gm)).toHaveLength(3);
});
