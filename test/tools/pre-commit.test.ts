import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { git, GIT_ENV } from "../git.js";
import { ROOT, scratch, writeFiles } from "../java.js";
import { counter, pom } from "../project/projects.js";

const COUNTER = "core/src/main/java/shop/Counter.java";

/** This checkout as it is on disk, committed, since pre-commit installs only from a commit. */
function hookRepository() {
  const folder = scratch();
  const files = git(ROOT, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter((each) => each !== "" && each !== "node_modules" && existsSync(join(ROOT, each)))) {
    cpSync(join(ROOT, file), join(folder, file));
  }
  git(folder, "init");
  git(folder, "add", ".");
  git(folder, "commit", "-m", "Interlint");
  return { folder, rev: git(folder, "rev-parse", "HEAD").trim() };
}

test(
  "pre-commit installs the hook, which blocks a dropped synchronized and passes the fix",
  { timeout: 900_000 },
  () => {
    const hooks = hookRepository();
    const project = scratch();
    const env = { ...GIT_ENV, PRE_COMMIT_HOME: scratch(), INTERLINT_CACHE_DIR: scratch() };
    const run = (program: string, ...words: string[]) => {
      const { status, stdout, stderr, error } = spawnSync(program, words, { cwd: project, env, encoding: "utf8" });
      if (error) throw error;
      return { status, printed: stdout + stderr };
    };
    const config = { repos: [{ repo: hooks.folder, rev: hooks.rev, hooks: [{ id: "interlint" }] }] };
    writeFiles(project, {
      ".pre-commit-config.yaml": JSON.stringify(config),
      "pom.xml": pom("top", "<packaging>pom</packaging><modules><module>core</module></modules>"),
      "core/pom.xml": pom("core"),
      [COUNTER]: counter("shop.Counter"),
    });
    git(project, "init");
    git(project, "add", ".");
    git(project, "commit", "-m", "Start");
    const installed = run("pre-commit", "install", "--install-hooks");
    expect(installed.status, installed.printed).toBe(0);

    // The fix is only in the working tree, and so does not help.
    const fixed = `${counter("shop.Counter")}// Reviewed.\n`;
    writeFiles(project, { [COUNTER]: counter("shop.Counter", "racy") });
    git(project, "add", ".");
    writeFiles(project, { [COUNTER]: fixed });
    const blocked = run("git", "commit", "-m", "Drop a lock");
    expect(blocked).toEqual({ status: 1, printed: expect.stringContaining(`--> ${COUNTER}:6:`) });
    expect(blocked.printed).toContain("warning[unguarded-access]");
    expect(readFileSync(join(project, COUNTER), "utf8")).toBe(fixed);

    const passed = run("git", "commit", "--all", "-m", "Keep the lock");
    expect(passed).toEqual({ status: 0, printed: expect.stringMatching(/interlint\.+Passed/) });

    writeFiles(project, { [COUNTER]: counter("shop.Counter", "racy") });
    git(project, "commit", "--all", "--no-verify", "-m", "Skip the hook");
    expect(run("pre-commit", "run", "--all-files")).toEqual({
      status: 1,
      printed: expect.stringContaining(`${COUNTER}:6:`),
    });
  },
);
