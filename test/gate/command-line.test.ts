import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { bundle, interlint } from "../cli/interlint.js";
import { ROOT, compile, scratch, writeFiles } from "../java.js";
import { validRun } from "../report/sarif-schema.js";
import { commit, repository } from "./repository.js";

const source = (name: string) => `public class ${name} {
  private int stock;
  public synchronized void add() { stock++; }
  public synchronized void sell() { stock--; }
  public synchronized void reset() { stock = 0; }
  public void refund(int n) { stock += n; }
}`;
const SOURCES = { "src/A.java": source("A"), "src/B.java": source("B") };

let bundled: string;
let template: string;
let classes: string;
beforeAll(() => {
  bundled = bundle();
  template = repository({ ...SOURCES, ".gitignore": "out" });
  classes = compile(SOURCES, ["-g"], join(template, "out"));
});

/** A repository with a finding in each of two classes. */
function project() {
  const root = scratch();
  cpSync(template, root, { recursive: true, preserveTimestamps: true });
  return {
    root,
    run: (line: string) => interlint(bundled, root, [...line.split(" "), "--no-cache"], { PATH: process.env.PATH! }),
    read: (file: string) => readFileSync(join(root, file), "utf8"),
  };
}

test("a baseline is found by its name, and only what it lacks fails", () => {
  const { root, run, read } = project();
  expect(run("out/A.class --update-baseline")).toMatchObject({
    status: 0,
    stderr: "Wrote 1 entry to interlint-baseline.json (1 accepted, 0 fixed).\n",
  });
  const { status, stdout } = run("out --format sarif=r/a.sarif --format json=r/a.json --format gitlab=r/q.json");
  expect([status, stdout]).toEqual([
    1,
    expect.stringContaining("1 new finding (1 warning) in 2 classes. 1 finding is in the baseline."),
  ]);
  expect(stdout).not.toContain("A.refund");
  expect(validRun(read("r/a.sarif")).results).toMatchObject([{ baselineState: "new" }, { baselineState: "unchanged" }]);
  expect(JSON.parse(read("r/a.json"))).toMatchObject({
    findings: [{ subject: "B.stock" }],
    baseline: { unchanged: [{ subject: "A.stock" }], fixed: [] },
  });
  expect(JSON.parse(read("r/q.json"))).toHaveLength(2);

  expect(run("out/B.class --update-baseline").stderr).toContain(
    "2 entries to interlint-baseline.json (1 accepted, 0 fixed, 1 outside",
  );
  const written = read("interlint-baseline.json");
  writeFiles(root, { "broken.jar": "PK" });
  expect(run("out/A.class broken.jar --update-baseline")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("the baseline was not written"),
  });
  expect(read("interlint-baseline.json")).toBe(written);

  writeFiles(root, { "interlint-baseline.json": Buffer.from(`\ufeff${written.replaceAll("\n", "\r\n")}`, "utf16le") });
  expect([run("out").status, run("out --no-baseline").status]).toEqual([0, 1]);
});

test("outside git, an update from one module keeps the entries of the other", () => {
  const root = scratch();
  const pom = (name: string, more = "") =>
    `<project><groupId>g</groupId><artifactId>${name}</artifactId><version>1</version>${more}</project>`;
  writeFiles(root, {
    "pom.xml": pom("top", "<packaging>pom</packaging><modules><module>A</module><module>B</module></modules>"),
  });
  for (const name of ["A", "B"]) {
    writeFiles(join(root, name), { "pom.xml": pom(name), [`src/main/java/${name}.java`]: source(name) });
    cpSync(join(classes, `${name}.class`), join(root, name, `target/classes/${name}.class`));
  }
  const args = [".", "--update-baseline", "--no-cache", "--baseline", join(root, "b.json")];
  const update = (folder: string) => interlint(bundled, folder, args, { PATH: process.env.PATH! }).stderr;
  expect(update(root)).toContain("(2 accepted, 0 fixed)");
  expect(update(join(root, "A"))).toContain("(0 accepted, 0 fixed, 1 outside this run kept)");
});

test("--changed-since counts the changed files alone", () => {
  const { root, run } = project();
  commit(root, { "src/B.java": `${source("B")}\n` });
  cpSync(classes, join(root, "out"), { recursive: true });
  const { status, stdout } = run("out --changed-since HEAD~1 --format github");
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /^::warning file=src\/B.java,line=6,.*\n1 finding .* 1 finding in unchanged files is left out.\n$/,
  );
});

test("the config names the baseline and the limit, and flags override them", () => {
  const { root, run } = project();
  writeFiles(root, { "interlint.config.json": '{ "baseline": "ci/known.json", "maxWarnings": 1 }' });
  expect(run("out").stderr).toContain("known.json: there is no such baseline");
  run("out/A.class --update-baseline");
  expect([run("out").status, run("out --max-warnings 0").status]).toEqual([0, 1]);
});

test("--max-warnings lets warnings pass, and never an error", () => {
  const { run } = project();
  expect(run("out --max-warnings 1")).toMatchObject({
    status: 1,
    stderr: "Too many warnings: 2, and the limit is 1.\n",
  });
  expect(run("out --max-warnings 2").status).toBe(0);
  expect(run("out --max-warnings -1 --rule unguarded-access=error").status).toBe(1);
});

test("each --format may have its --output, and else the last counts", () => {
  const { run, read } = project();
  expect(run("out --format json --output a --format html --output b").stdout).toBe("");
  expect([read("a")[0], read("b")]).toEqual(["{", expect.stringContaining("void</span> reset()")]);
  expect(JSON.parse(run("out --format text --format json").stdout).findings).toHaveLength(2);
});

test.each([
  ["--baseline none.json", "none.json: there is no such baseline; --update-baseline creates it"],
  ["--baseline src", "src: cannot read the baseline: it is a folder"],
  ["--baseline .gitignore --update-baseline", ".gitignore: the baseline is not valid JSON"],
  ["--no-baseline --update-baseline", "does not go with --no-baseline"],
  ["--update-baseline -o interlint-baseline.json", "the report would overwrite the baseline"],
  ["--format json=a --format sarif=./a", "the json and sarif reports would both go to ./a"],
  ["--format json --format html=-", "the json and html reports would both go to standard output"],
  ["--max-warnings 1.5", "--max-warnings takes a whole number"],
  ["--changed-since", "--changed-since needs a value"],
])("%s is refused", (line, message) => {
  expect(project().run(`out ${line}`)).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
});

describe.skipIf(process.platform === "win32")("the action", () => {
  const action = readFileSync(join(ROOT, "action.yml"), "utf8");

  /** Runs its last step as a runner would, from the text of action.yml. */
  function step(root: string, inputs: Record<string, string>) {
    const home = scratch();
    symlinkSync(bundled, join(home, "dist"));
    symlinkSync(join(ROOT, "scripts"), join(home, "scripts"));
    const given: Record<string, string> = { "fail-on-findings": "true", ...inputs };
    const variables = [...action.matchAll(/(INPUT_\w+): \$\{\{ inputs\.([\w-]+) \}\}/g)];
    const env = {
      PATH: process.env.PATH,
      HOME: home,
      GITHUB_ACTION_PATH: home,
      GITHUB_OUTPUT: join(home, "output"),
      ...Object.fromEntries(variables.map(([, name, input]) => [name, given[input] ?? ""])),
    };
    const script = [...action.matchAll(/ run: (.*)/g)].at(-1)![1];
    const { status, stdout } = spawnSync("bash", ["-eo", "pipefail", "-c", script], {
      cwd: root,
      env,
      encoding: "utf8",
    });
    return { status, stdout, output: existsSync(env.GITHUB_OUTPUT) ? readFileSync(env.GITHUB_OUTPUT, "utf8") : "" };
  }

  test("uses every input, and none in shell text", () => {
    const declared = [...action.split("\noutputs:")[0].matchAll(/^ {2}([\w-]+):$/gm)].map(([, name]) => name);
    expect([...action.matchAll(/inputs\.([\w-]+)/g)].map(([, name]) => name).sort()).toEqual(declared.sort());
    expect(action).not.toMatch(/ run: .*(\$\{\{|[|>]$)/m);
  });

  test("annotates, fails, and takes odd names as they are", () => {
    const { root, read } = project();
    const sarif = `my $HOME's "report"; *.sarif`;
    const { status, stdout, output } = step(root, {
      paths: "out/A.class\r\n\n  out/B.class\n",
      sarif,
      args: "--rule\nunguarded-access=error",
    });
    expect([status, output, stdout.match(/^::error file=/gm)?.length]).toEqual([1, "status=1\n", 2]);
    expect(validRun(read(sarif)).results).toHaveLength(2);
  });

  test("can let findings pass, but no failure to check", () => {
    const { root } = project();
    expect(step(root, { paths: "out", "fail-on-findings": "false" })).toMatchObject({
      status: 0,
      output: "status=1\n",
    });
    expect(step(root, { paths: "none", "fail-on-findings": "false" })).toMatchObject({
      status: 2,
      output: "status=2\n",
    });
    expect(step(root, { paths: "out", "fail-on-findings": "no" }).status).toBe(2);
  });
});
