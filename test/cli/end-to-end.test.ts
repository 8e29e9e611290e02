import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { unzipSync, zipSync } from "fflate";
import { beforeAll, describe, expect, test } from "vitest";
import { filesOf } from "../../src/cli/precompiled.js";
import { ROOT, compile, scratch, writeFiles } from "../java.js";
import { validRun } from "../report/sarif-schema.js";
import { bundle, interlint } from "./interlint.js";

const jar = readFileSync(join(ROOT, "examples/shop.jar"));
const inventory = Buffer.from(unzipSync(jar)["shop/Inventory.class"]);
const MANY = 300;

let bundled: string;
let project: string;
const run = (...args: string[]) => interlint(bundled, project, args);
const report = (...args: string[]) => JSON.parse(run(...args, "--format", "json").stdout);

beforeAll(() => {
  bundled = bundle();
  project = scratch();
  cpSync(join(ROOT, "examples"), join(project, "examples"), { recursive: true });
  writeFiles(project, { ".git/HEAD": "" });
  const sources = readdirSync(join(project, "examples/src/shop")).map((name) => `examples/src/shop/${name}`);
  const flags = ["--release", "8", "-g"];
  compile(
    sources.map((source) => join(project, source)),
    flags,
    join(project, "fresh"),
  );
  const fields = Array.from(
    { length: MANY },
    (_, n) => `@GuardedBy("this") int f${n}; public void m${n}() { f${n}++; }`,
  );
  const many = `package many; @interface GuardedBy { String value(); } public class Many {\n${fields.join("\n")}\n}`;
  const others = compile({ "many/Many.java": many, "clean/Clean.java": "package clean; class Clean {}" }, ["-g:none"]);
  cpSync(others, project, { recursive: true });
});

describe("the example", () => {
  test("shows its two faults with their source, and exits 1", () => {
    const { status, stdout, stderr } = run("check", "examples/shop.jar");
    expect([status, stderr]).toEqual([1, ""]);
    expect(stdout.match(/\[[a-z-]+\]:|--> \S+?:\d+/g)).toEqual([
      "[unguarded-access]:",
      "--> examples/src/shop/Inventory.java:37",
      "[guarded-by]:",
      "--> examples/src/shop/OrderQueue.java:34",
    ]);
    expect(stdout).toContain("37 |         unitsSold -= units;");
  });

  test("has a jar that matches its source", () => {
    const shipped = report("examples/shop.jar");
    expect(shipped.findings).toHaveLength(2);
    expect(report("fresh")).toEqual(shipped);
  });

  test("gives the same report through the API", async () => {
    const api = await import(pathToFileURL(join(bundled, "index.js")).href);
    const result = await api.check({ paths: [join(project, "examples/shop.jar")] });
    expect(api.formatSarif(result)).toBe(run("examples/shop.jar", "--format", "sarif").stdout);
    await expect(api.check({ paths: ["."], rules: { none: "off" } })).rejects.toBeInstanceOf(api.UsageError);
  });
});

test("with no arguments the working directory is checked, and clean code exits 0", () => {
  const outcome = interlint(bundled, join(project, "clean"), []);
  expect(outcome).toEqual({ status: 0, stdout: "No findings in 1 class.\n", stderr: "" });
});

test("--rule sets levels, and a warning alone exits 1", () => {
  const { status, stdout } = run("fresh", "--rule", "unguarded-access=off", "--rule=guarded-by=warning", "--no-cache");
  expect([status, stdout.match(/^\w+\[.*?\]/gm)]).toEqual([1, ["warning[guarded-by]"]]);
});

test("classes on the class path are not reported on", () => {
  expect(report("clean", "--classpath", "many", "--classpath", "fresh")).toMatchObject({ classes: 1, findings: [] });
});

test.each(["text", "json", "sarif"])("%s depends neither on --jobs nor on the order of inputs", (format) => {
  const inputs = ["examples/shop.jar", "fresh", "many", "gone.jar", "clean"];
  const first = run(...inputs, "--format", format, "--jobs", "1");
  expect(first.stdout).toContain("unitsSold");
  expect(run(...inputs.reverse(), "--format", format, "--jobs", "8")).toEqual(first);
});

describe("bad input", () => {
  const CAUSES = {
    "bad/Cut.class": /truncated/,
    "bad/Foreign.class": /not a class file/,
    "bad/notes.txt": /not a class file/,
    "bad/cut.jar": /broken archive/,
    "bad/inner.jar!/A.class": /truncated/,
    "bad/empty": /no class files/,
    "bad/gone.jar": /no such file/,
  };
  const inputs = Object.keys(CAUSES).map((file) => file.split("!")[0]);
  beforeAll(() => {
    mkdirSync(join(project, "bad/empty"), { recursive: true });
    writeFiles(project, {
      "bad/Cut.class": inventory.subarray(0, 900),
      "bad/Foreign.class": "<html>",
      "bad/notes.txt": "notes",
      "bad/cut.jar": jar.subarray(0, 900),
      "bad/inner.jar": Buffer.from(zipSync({ "A.class": inventory.subarray(0, 900) })),
    });
  });

  test("is named with its cause on standard error and in SARIF, while the rest is reported", () => {
    const { status, stdout, stderr } = run(...inputs, "examples/shop.jar", "--format", "sarif");
    const { results, invocations } = validRun(stdout);
    const lines = stderr.trimEnd().split("\n");
    expect([status, results.length, invocations[0].executionSuccessful]).toEqual([2, 2, false]);
    expect(lines).toHaveLength(inputs.length);
    for (const [file, cause] of Object.entries(CAUSES)) {
      expect(lines.find((line) => line.startsWith(`error: ${file}: `))).toMatch(cause);
    }
    expect(invocations[0].toolExecutionNotifications.map(({ message }) => `error: ${message.text}`)).toEqual(lines);
  });

  test("alone exits 2 and claims nothing", () => {
    const { status, stdout } = run("bad/empty");
    expect([status, stdout]).toEqual([2, expect.stringContaining("No classes were checked.")]);
  });

  test.each(["--classpath", "--sourcepath", "--jdk"])("in %s exits 2", (flag) => {
    const { status, stderr } = run("clean", flag, "gone");
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: .*gone.*\n$/)]);
  });

  test("does not include symlink loops and duplicate classes", () => {
    cpSync(join(project, "fresh"), join(project, "looped"), { recursive: true });
    symlinkSync("..", join(project, "looped/shop/up"), "junction");
    const { status, stdout } = run("looped", "examples/shop.jar");
    expect([status, stdout]).toEqual([1, expect.stringContaining("2 findings")]);
  });
});

describe("output", () => {
  test("goes to a file in a new folder, or to /dev/stdout", () => {
    expect(run("fresh", "--output", "reports/new/007")).toEqual({ status: 1, stdout: "", stderr: "" });
    expect(readdirSync(join(project, "reports/new"))).toEqual(["007"]);
    expect(readFileSync(join(project, "reports/new/007"), "utf8")).toBe(run("fresh", "-o", "/dev/stdout").stdout);
  });

  test.each([
    [[], {}, false],
    [[], { FORCE_COLOR: "1" }, true],
    [["--color"], { NO_COLOR: "1" }, true],
    [["--no-color"], { FORCE_COLOR: "1" }, false],
  ])("with %j and %j has colour: %s", (flags, env, expected) => {
    expect(interlint(bundled, project, [...flags, "fresh"], env).stdout.includes("\x1b[")).toBe(expected);
  });

  test("is whole however large, and a reader may leave early", async () => {
    expect(validRun(run("many", "--format", "sarif").stdout).results).toHaveLength(MANY);
    const child = spawn(process.execPath, [join(bundled, "cli.js"), "many"], { cwd: project, env: {} });
    child.stdout.destroy();
    const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, "exit")]);
    expect([status, stderr]).toEqual([1, ""]);
  });
});

test("--help and --version exit 0", () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(run("--version")).toEqual({ status: 0, stdout: `${version}\n`, stderr: "" });
  const { status, stdout } = run("--help");
  expect([status, stdout]).toEqual([0, expect.stringContaining("explain [rule]")]);
  const manual = readFileSync(join(ROOT, "docs/cli.md"), "utf8");
  for (const flag of stdout.match(/--[a-z-]+/g)) expect(manual).toContain(flag);
});

test("V8 takes the bytecode that the build wrote, and the report is the same without it", () => {
  const { script, bytecode } = filesOf("check");
  const load = `new vm.Script(fs.readFileSync("${script}", "utf8"), { cachedData: fs.readFileSync("${bytecode}") })`;
  const options = { cwd: bundled, env: {}, encoding: "utf8" } as const;
  expect(execFileSync(process.execPath, ["-p", `${load}.cachedDataRejected`], options)).toMatch(/^false/);
  const precompiled = run("check", "examples/shop.jar", "--no-cache");
  renameSync(join(bundled, bytecode), join(bundled, "other-node.bin"));
  const plain = run("check", "examples/shop.jar", "--no-cache");
  renameSync(join(bundled, "other-node.bin"), join(bundled, bytecode));
  expect(precompiled.status).toBe(1);
  expect(plain).toEqual(precompiled);
});
