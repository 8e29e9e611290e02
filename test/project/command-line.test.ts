import { spawnSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { bundle, interlint } from "../cli/interlint.js";
import { git, GIT_ENV } from "../git.js";
import { ROOT, compile, writeFiles } from "../java.js";
import { counter, isolate, mockTool, pom, project, setAge } from "./projects.js";

isolate();
const bundled = bundle();
const [STOCK, OLD, BASE, SUB] = ["Stock", "Old", "Base", "Sub"].map((name) => `src/main/java/a/${name}.java`);
const SOURCES = {
  [STOCK]: counter("a.Stock"),
  [OLD]: counter("a.Old", "racy"),
  [BASE]: counter("a.Base").replace("private", "protected"),
  [SUB]: "package a;\npublic class Sub extends Base { public void drain() { count--; } }\n",
};
const classes = compile(SOURCES);

function repository() {
  const root = project({ "pom.xml": pom("app"), ".gitignore": "target", ...SOURCES });
  for (const name of ["Stock", "Old", "Base", "Sub"]) {
    const [file] = writeFiles(root, {
      [`target/classes/a/${name}.class`]: readFileSync(join(classes, `a/${name}.class`)),
    });
    setAge(file, 60);
  }
  git(root, "init");
  git(root, "add", ".");
  git(root, "commit", "-m", "Start");
  return root;
}

const run = (cwd: string, ...words: string[]) => interlint(bundled, cwd, words, { ...process.env });
const places = (stdout: string) => Array.from(stdout.matchAll(/--> (\S+?:\d+)/g), ([, place]) => place);

describe("--staged", () => {
  test("judges the index, in a hook as the manual has it", () => {
    const root = repository();
    const recipe = /```sh\n(#!\/bin\/sh\n[^]*?)```/.exec(readFileSync(join(ROOT, "docs/ci.md"), "utf8"))[1];
    mockTool(join(root, ".git/hooks/pre-commit"), "");
    writeFiles(root, {
      ".git/hooks/pre-commit": recipe.replace(/npx .*interlint/, `"${process.execPath}" "${bundled}/cli.js"`),
    });
    const env = { ...GIT_ENV, ...process.env };
    const commit = (...flags: string[]) =>
      spawnSync("git", ["commit", "-m", "Edit", ...flags], { cwd: root, env, encoding: "utf8" });
    const staged = counter("a.Stock", "racy").replace("count--; }", "count--; } // as staged");
    writeFiles(root, { [STOCK]: staged });
    git(root, "add", ".");
    const suppressed = staged.replace(
      "  public void",
      "  // interlint-disable-next-line unguarded-access -- one thread\n$&",
    );
    writeFiles(root, { [STOCK]: suppressed, "src/main/java/a/Untracked.java": "class {" });
    rmSync(join(root, BASE));
    const blocked = commit();
    expect([blocked.status, places(blocked.stderr)]).toEqual([1, [`${STOCK}:6`]]);
    expect(blocked.stderr).toContain("// as staged");
    expect(commit(STOCK).status).toBe(0);
  });

  test("reports a finding whose other side is staged, and takes named sources as staged", () => {
    const root = repository();
    expect(run(root, "--staged")).toMatchObject({ status: 0, stderr: "" });
    expect(places(run(join(root, "src"), "--staged", "main/java/a/Base.java").stdout)).toEqual([`${SUB}:2`]);
  });

  test("says so if a staged source belongs to no module", () => {
    const root = repository();
    writeFiles(root, { "attic/Lost.java": counter("Lost", "racy") });
    git(root, "add", ".");
    expect(run(root, "--staged").stderr).toMatch(/^warning: attic\/Lost.java: not checked/);
  });

  test("needs a repository", () => {
    expect(run(project({ "A.java": "" }), "--staged")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("needs a git repository"),
    });
  });
});

test("stale classes make both commands exit 2", () => {
  const root = repository();
  writeFiles(root, { [OLD]: counter("a.Old") });
  for (const command of ["check", "infer"]) {
    const { status, stdout, stderr } = interlint(bundled, root, [command]);
    expect([status, stdout.includes("Old"), stderr]).toEqual([
      2,
      false,
      expect.stringMatching(/a.Old is out of date.*mvn compile/),
    ]);
  }
});

test("infer --write annotates a source that is newer than the build", () => {
  const root = repository();
  writeFiles(root, {
    [STOCK]: `// Edited.\n${counter("a.Stock")}`,
    "interlint.config.json": JSON.stringify({ paths: [STOCK] }),
  });
  expect(run(root, "infer", "--write", "--no-cache")).toMatchObject({ status: 0, stderr: "" });
  expect(readFileSync(join(root, STOCK), "utf8")).toContain('@GuardedBy("this")');
  expect(git(root, "diff", "--name-only")).toBe(`${STOCK}\n`);
});
