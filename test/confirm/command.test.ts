import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { mergeSarif } from "../../src/report/sarif/merge.js";
import { formatSummary } from "../../src/report/text.js";
import { findJdkHome } from "../../src/vm/classes/jdk.js";
import { bundle, interlint } from "../cli/interlint.js";
import { ROOT, compile, scratch, writeFiles } from "../java.js";
import { eventually, startEditor } from "../lsp/client.js";
import { validRun } from "../report/sarif-schema.js";

const ACCOUNT = readFileSync(join(ROOT, "examples/bank/Account.java"), "utf8");
/** No client can get at one. Its findings come first by their file. */
const hidden = (name: string) =>
  `package bank; class ${name} {
     private int n;
     synchronized void up() { n++; }
     synchronized int get() { return n; }
     void down() { n--; }
     static void share(${name} it) { new Thread(it::down).start(); it.up(); it.get(); }
   }`;
const SOURCES = {
  "bank/Account.java": ACCOUNT,
  "bank/Abacus.java": hidden("Abacus"),
  "bank/Tally.java": hidden("Tally"),
};
const JAVA_HOME = findJdkHome(undefined);

let bundled: string;
let mocked: string;
let project: string;
let account: string;
beforeAll(() => {
  bundled = bundle();
  mocked = scratch();
  cpSync(bundled, mocked, { recursive: true, verbatimSymlinks: true });
  cpSync(join(ROOT, "test/confirm/mock-worker.js"), join(mocked, "confirm-worker.js"));
  project = realpathSync(scratch());
  const sources = writeFiles(join(project, "src/main/java"), SOURCES);
  const pom =
    "<project><modelVersion>4.0.0</modelVersion><groupId>b</groupId><artifactId>b</artifactId><version>1</version></project>";
  writeFiles(project, { "pom.xml": pom });
  compile(sources, ["-g"], join(project, "target/classes"));
  account = sources[0];
});

const run = (...args: string[]) => interlint(bundled, project, args, { JAVA_HOME });
const read = (file: string) => readFileSync(join(project, file), "utf8");
const statuses = (json: string) =>
  JSON.parse(json).findings.map(({ subject, confirmation: it }) => `${subject} ${it.obstacle ?? it.status}`);

describe("a project", () => {
  let text: string;
  beforeAll(() => {
    const formats = ["json", "sarif", "html", "github", "gitlab"].map((name) => `--format=${name}=out/all.${name}`);
    const { status, stdout, stderr } = run("confirm", "--fail-on", "confirmed", "--jobs", "1", ...formats);
    expect([status, stderr]).toEqual([1, ""]);
    text = stdout;
  });

  test("has its proof first in every format", () => {
    expect(statuses(read("out/all.json"))).toEqual([
      "bank.Account.balance failure",
      "bank.Abacus.n no-public-path",
      "bank.Tally.n no-public-path",
    ]);
    expect(text).toMatch(/^warning.*Account[^]*= confirmed failure: [^]*= seen: [^]*= serial: [^]*-\+-[^]*= not run: /);
    expect(text).toMatch(/\n3 findings .* 1 confirmed \(1 failure\), 2 not run\.\n$/);
    const [first] = validRun(read("out/all.sarif")).results;
    expect(first.properties.confirmation.status).toBe("failure");
    const flows = first.codeFlows[0].threadFlows;
    expect(flows.length).toBeGreaterThan(1);
    expect(JSON.stringify(flows)).toContain("src/main/java/bank/Account.java");
    expect(read("out/all.github")).toMatch(/^::warning .*Confirmed failure: .*Seen: /);
    expect(JSON.parse(read("out/all.gitlab"))[0].description).toContain("Confirmed failure");
    expect(read("out/all.html")).toMatch(/data-status="failure"[^]*class="schedule"[^]*data-status="not-run"/);
    for (const format of ["json", "sarif"]) expect(read(`out/all.${format}`)).not.toContain(project);
  });

  test("gets a witness that replays and a test, out of git's sight", () => {
    const { files, test } = JSON.parse(read("out/all.json")).findings[0].confirmation;
    expect(text).toContain(`interlint replay ${files.witness}`);
    expect(read(files.test)).toContain(test.source);
    expect(read(".interlint/.gitignore")).toBe("*\n");
    expect(run("replay", files.witness)).toMatchObject({ status: 1, stderr: "" });
  });

  test("is merged from its shards into the same log", () => {
    const shard = (index: number) =>
      run("confirm", `--shard=${index}/2`, "--fail-on=confirmed", `--format=sarif=shards/${index}.sarif`).status;
    expect([shard(1), shard(2)]).toEqual([0, 1]);
    expect(run("merge", "shards", "--fail-on", "failure")).toEqual({
      status: 1,
      stdout: read("out/all.sarif"),
      stderr: "3 findings in 2 shards. 1 confirmed (1 failure), 2 not run.\n",
    });

    const [a, b] = [1, 2].map((index) => read(`shards/${index}.sarif`));
    const merge = (...texts: string[]) => mergeSarif(texts.map((text, index) => ({ name: "abc"[index], text })));
    const changed = (change: (run) => unknown) => {
      const log = JSON.parse(b);
      change(log.runs[0]);
      return JSON.stringify(log);
    };
    expect(merge(b, a).sarif).toBe(read("out/all.sarif"));
    expect(
      merge(
        a,
        changed((run) => (run.invocations[0].executionSuccessful = false)),
      ).isComplete,
    ).toBe(false);
    const refusals: [string[], string][] = [
      [[], "merge needs the SARIF files"],
      [[a], "1 shard is missing: 2/2"],
      [[a, b, a], "a and c are both shard 1/2"],
      [[a, changed((run) => (run.properties.shard.count = 3))], "they are shards of 2 and of 3"],
      [[a, changed((run) => (run.properties.shard.run = "0"))], "a and b are not of one run"],
      [[a, changed((run) => run.results.pop())], "b: it lacks 1 finding"],
      [[a, changed((run) => (run.results[0].level = 7))], "b: runs[0].results[0].level must be"],
      [[a, b.slice(0, 500)], "b: it is not valid JSON"],
      [[a, read("out/all.json")], "b: it is no SARIF"],
      [[read("out/all.sarif")], "a: it is no shard"],
    ];
    for (const [texts, message] of refusals) expect(() => merge(...texts)).toThrow(message);
  });
});

test("no JDK, and bad usage, give status 2 and no report", () => {
  const refusal = (message: RegExp) => ({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
  expect(interlint(bundled, project, ["confirm"])).toEqual(refusal(/needs the class library of a JDK 17/));
  expect(run("confirm", "--shard", "3/2")).toEqual(refusal(/there is no shard 3\/2/));
  expect(run("confirm", "--driver", "bank.Gone#test")).toEqual(refusal(/bank.Gone#test is not among/));
  expect(run("confirm", "--proofs", "pom.xml/proofs")).toEqual(refusal(/pom.xml is not a folder/));
});

describe("workers that go wrong", () => {
  const args = ["confirm", "target/classes", "--format=json", "--fail-on=confirmed", "--jobs=1"];
  const environment = (fates: object, cache = scratch()) => ({
    JAVA_HOME,
    INTERLINT_CACHE_DIR: cache,
    MOCK_FATES: JSON.stringify(fates),
    MOCK_LOG: join(scratch(), "log"),
  });
  const tried = ({ MOCK_LOG }) => readFileSync(MOCK_LOG, "utf8").match(/^\S+/gm);

  test("cost one attempt each, which is not cached", () => {
    const env = environment({ "bank.Abacus.n": "dies", "bank.Tally.n": "throws" });
    const { status, stdout } = interlint(mocked, project, args, env);
    expect(status).toBe(0);
    expect(JSON.parse(stdout).findings.map(({ confirmation }) => confirmation)).toMatchObject([
      { status: "not-run", obstacle: "crash", reason: expect.stringContaining("SIGKILL") },
      { status: "not-reproduced" },
      { status: "not-run", obstacle: "crash", reason: expect.stringContaining("x is not a function") },
    ]);
    const again = environment({ "bank.Abacus.n": "hangs" }, env.INTERLINT_CACHE_DIR);
    expect(statuses(interlint(mocked, project, [...args, "--timeout=1"], again).stdout)).toEqual([
      "bank.Abacus.n crash",
      "bank.Account.balance not-reproduced",
      "bank.Tally.n not-reproduced",
    ]);
    expect(tried(again)).toEqual(["bank.Abacus.n", "bank.Tally.n"]);
  });

  test.skipIf(process.platform === "win32")("Ctrl-C reports what was done", async () => {
    const env = environment({ "bank.Account.balance": "hangs" });
    const child = spawn(process.execPath, [join(mocked, "cli.js"), ...args, "--no-cache"], { cwd: project, env });
    const output = child.stdout.toArray();
    await eventually(() => expect(tried(env)).toHaveLength(2));
    child.kill("SIGINT");
    expect(await once(child, "close")).toEqual([2, null]);
    const json = (await output).join("");
    expect(statuses(json)).toEqual([
      "bank.Abacus.n not-reproduced",
      "bank.Account.balance interrupted",
      "bank.Tally.n interrupted",
    ]);
    expect(formatSummary(JSON.parse(json))).toMatch(/1 not reproduced, 2 not run\. The run was interrupted\.$/);
    expect(readdirSync(env.INTERLINT_CACHE_DIR)).toEqual([]);
  });
});

describe("the editor", () => {
  async function start(server: string) {
    const editor = await startEditor(server, { folders: [project], home: server });
    await editor.open(account);
    await editor.checked(1);
    const perform = async (title: string) => {
      const actions = await editor.actions(account, "balance -=");
      await editor.connection.sendRequest("workspace/executeCommand", actions.find((it) => it.title === title).command);
    };
    return { editor, perform };
  }

  test("confirms a finding, shows the schedule, and opens the proof", async () => {
    const { editor, perform } = await start(bundled);
    await perform("Confirm this finding");
    await editor.checked(2);
    const [{ message, relatedInformation }] = editor.diagnostics(account);
    expect(message).toMatch(/^\(confirmed failure\) Account.withdraw/);
    expect(relatedInformation).toContainEqual({
      message: expect.stringMatching(/^\d+\. .*writes .*balance/),
      location: expect.objectContaining({ range: editor.rangeOf(account, "balance -= amount;") }),
    });
    await perform("Open the proof");
    await eventually(() => expect(editor.seen.opened).toHaveLength(1));
    expect(readFileSync(fileURLToPath(editor.seen.opened[0]), "utf8")).toMatch(/= schedule: [^]*= test: .*\.java\n$/);
  });

  test("answers during an attempt, and ends its worker when that is cancelled", async () => {
    const log = join(scratch(), "log");
    vi.stubEnv("MOCK_FATES", '{ "*": "hangs" }').stubEnv("MOCK_LOG", log);
    const { editor, perform } = await start(mocked).finally(() => vi.unstubAllEnvs());
    await perform("Confirm this finding");
    const pid = await eventually(() => Number(/ (\d+)\n/.exec(readFileSync(log, "utf8"))[1]));
    expect(await editor.hover(account, "balance -=")).toContain("unguarded-access");
    await editor.connection.sendNotification("window/workDoneProgress/cancel", { token: editor.seen.cancellable[0] });
    await editor.checked(2);
    await eventually(() => expect(() => process.kill(pid, 0)).toThrow("ESRCH"));
    expect(editor.diagnostics(account)[0].message).toMatch(/^Account.withdraw/);
    expect(editor.seen.messages).toEqual([]);
  });
});
