import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { writeAnnotations } from "../../src/annotate/write.js";
import { formatDiff } from "../../src/report/inference/changes.js";
import { writeFiles } from "../java.js";
import { field, project } from "./project.js";

const source = (name: string, end = "\n") => `class ${name} {${end}  int x; // é${end}}`;
const guarded = (...names: string[]) => names.map((name) => field(`${name}.x`, "this"));
const two = (more = {}) => project({ "A.java": source("A"), "B.java": source("B") }, guarded("A", "B"), more);
const later = new Date(Date.now() + 3_600_000);

describe("planning", () => {
  test("refuses a source that is newer than its class, and goes on", async () => {
    const sources = two();
    fs.utimesSync(join(sources.folder, "A.java"), later, later);
    const { texts, notes } = await sources.plan();
    expect(Object.keys(texts)).toEqual(["B.java"]);
    expect(notes).toEqual(["error: A.java: not annotated: it is newer than app.jar; compile it, and run again"]);
  });

  test("refuses a source with a syntax error", async () => {
    const { changes, notes } = await project({ "A.java": "class A {\n  int x;\n  int = ;\n}" }, guarded("A")).plan();
    expect([changes, notes]).toEqual([[], [expect.stringMatching(/^error: A.java: .*line 3 has a syntax error/)]]);
  });

  test("notes other languages and missing sources, which are an error if no source is there", async () => {
    const some = await project({ "A.java": source("A"), "K.kt": "class K" }, guarded("A", "K", "Lost")).plan();
    expect(some.notes).toEqual([
      "warning: K.kt: not annotated: only Java sources are edited",
      expect.stringMatching(/^warning: Lost.java: .*--sourcepath/),
    ]);
    const none = await project({}, guarded("Lost")).plan();
    expect(none.notes).toEqual([expect.stringMatching(/^error: Lost.java: .*--sourcepath/)]);
  });
});

describe("writing", () => {
  test.skipIf(process.platform === "win32")("keeps modes and links, and leaves nothing else behind", async () => {
    const sources = two();
    const at = (name: string) => join(sources.folder, name);
    fs.chmodSync(at("A.java"), 0o764);
    fs.renameSync(at("B.java"), at("real.txt"));
    fs.symlinkSync("real.txt", at("B.java"));
    expect(writeAnnotations(await sources.plan()).problems).toEqual([]);
    expect(fs.statSync(at("A.java")).mode & 0o777).toBe(0o764);
    expect(fs.readlinkSync(at("B.java"))).toBe("real.txt");
    expect(sources.read("real.txt").toString()).toContain("@GuardedBy");
    expect(fs.readdirSync(sources.folder).sort()).toEqual(["A.java", "B.java", "app.jar", "real.txt"]);
  });

  test("refuses a read-only file and one that has changed, and then creates no annotation", async () => {
    const sources = two({ flavours: [] });
    const plan = await sources.plan();
    fs.chmodSync(join(sources.folder, "A.java"), 0o444);
    writeFiles(sources.folder, { "B.java": "class B {}" });
    expect(writeAnnotations(plan)).toEqual({
      changes: [],
      problems: [
        { severity: "error", file: "A.java", message: "not written: it is read-only" },
        { severity: "error", file: "B.java", message: "not written: it has changed since it was read" },
      ],
    });
    expect(fs.readdirSync(sources.folder).sort()).toEqual(["A.java", "B.java", "app.jar"]);
  });

  test("leaves sources alone if their annotation cannot be created", async () => {
    const sources = two({ flavours: [] });
    const plan = await sources.plan();
    writeFiles(sources.folder, { "GuardedBy.java": "// mine" });
    expect(writeAnnotations(plan).changes).toEqual([]);
    expect([sources.read("A.java"), sources.read("GuardedBy.java")].map(String)).toEqual([source("A"), "// mine"]);
  });
});

describe("the diff", () => {
  const files = {
    "my src/Crlf.java": source("Crlf", "\r\n"),
    "my src/Cr.java": source("Cr", "\r"),
    "my src/Latin.java": Buffer.from(source("Latin"), "latin1"),
    "my src/Wide.java": Buffer.from(`\ufeff${source("Wide", "\r\n")}`, "utf16le"),
    "é x/Marked.java": `\ufeff${source("Marked")}\n`,
    "plain/Plain.java": source("Plain"),
  };
  const members = guarded("Crlf", "Cr", "Latin", "Wide", "Marked", "Plain");

  for (const [tool, ...args] of [
    ["git", "-c", "core.autocrlf=false", "apply"],
    ["patch", "-p1"],
  ]) {
    const isInstalled = /^git|GNU/.test(String(spawnSync(tool, ["--version"]).stdout));
    test.skipIf(!isInstalled)(`gives the planned bytes when ${tool} applies it`, async () => {
      const sources = project(files, members, { flavours: [] });
      const plan = await sources.plan();
      const diff = formatDiff(plan);
      expect(fs.realpathSync(diff.folder)).toBe(fs.realpathSync(sources.folder));
      const applied = spawnSync(tool, args, { cwd: sources.folder, input: diff.bytes });
      expect(applied.status, `${applied.stdout}${applied.stderr}`).toBe(0);
      expect(plan.changes).toHaveLength(9);
      for (const { path, after } of plan.changes) expect(fs.readFileSync(path)).toEqual(after);
    });
  }

  test("shows a terminal the text, and no control character", async () => {
    const bytes = Buffer.from("class A {\r\n\tint x; // é\x1b[2J\r\n}", "latin1");
    const { readable } = formatDiff(await project({ "A.java": bytes }, guarded("A")).plan());
    expect(readable).toContain('+\t@GuardedBy("this")\n \tint x; // é\\u001b[2J\n');
  });
});
