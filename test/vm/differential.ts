import { execFile, execFileSync } from "node:child_process";
import { basename, delimiter, join } from "node:path";
import pLimit from "p-limit";
import { globSync } from "tinyglobby";
import { beforeAll, describe, expect, it } from "vitest";
import { scratch } from "../java.js";
import { QUICK_START } from "../javac.js";
import { machine } from "./machine.js";

const PROGRAMS = join(import.meta.dirname, "programs");
/** The programs in `modern` need this. */
const MODERN_FEATURE = 25;
const SAME_MACHINE = [
  "file.encoding=UTF-8",
  "stdout.encoding=UTF-8",
  "user.language=en",
  "user.country=US",
  "user.timezone=UTC",
];

export function onJava(home: string, classpath: string[], main: string) {
  const flags = ["-ea", ...QUICK_START, ...SAME_MACHINE.map((setting) => `-D${setting}`)];
  return new Promise<{ out: string; status: unknown }>((resolve) => {
    execFile(join(home, "bin", "java"), [...flags, "-cp", classpath.join(delimiter), main], (error, out) =>
      resolve({ out, status: error?.code ?? 0 }),
    );
  });
}

/** Runs every program on the VM and on `java`, with the same JDK. */
export function compareWithJava({ home, feature }: { home: string; feature: number }) {
  const files = globSync("**/*.java", { cwd: PROGRAMS, ignore: feature < MODERN_FEATURE ? "modern" : [] }).sort();
  describe(`on JDK ${feature}`, () => {
    const classpath = [scratch(), join(PROGRAMS, "resources")];
    const expected = new Map<string, Awaited<ReturnType<typeof onJava>>>();
    let vm: ReturnType<typeof machine>;
    beforeAll(async () => {
      const flags = [
        ...QUICK_START.map((flag) => `-J${flag}`),
        "-g",
        "-nowarn",
        "-encoding",
        "UTF-8",
        "-d",
        classpath[0],
      ];
      execFileSync(join(home, "bin", "javac"), [...flags, ...files], { cwd: PROGRAMS, stdio: "pipe" });
      await pLimit(2).map(files, async (file) =>
        expected.set(file, await onJava(home, classpath, basename(file, ".java"))),
      );
      vm = machine(classpath, { jdk: home });
    });

    it.each(files)("%s prints and exits as on java", (file) => {
      const { outcome, out, err } = vm.run(basename(file, ".java"));
      expect({ out, status: outcome.kind === "exit" ? outcome.status & 0xff : outcome }, err).toEqual(
        expected.get(file),
      );
      expect(out).not.toBe("");
    });
  });
}
