import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { formatOutcome } from "../../src/report/outcome.js";
import { run } from "../../src/vm/run.js";
import { bundle, interlint } from "../cli/interlint.js";
import { compile, scratch, writeFiles } from "../java.js";
import { defaultHome, machine } from "./machine.js";

const program = (name: string, code: string, members = "") => ({
  [`${name}.java`]: `import java.util.concurrent.locks.*;
    public class ${name} { ${members}
      public static void main(String[] args) throws Exception { ${code} } }`,
});

const crossing = (name: string, type: string, both: string) =>
  program(
    name,
    `${type} a = new ${type}(), b = new ${type}();
     new Thread(() -> both(b, a), args.length > 0 ? args[0] : "other").start();
     both(a, b);`,
    `static void both(${type} first, ${type} second) { ${both} }
     static void pause() { try { Thread.sleep(100); } catch (InterruptedException e) {} }`,
  );

const SOURCES = {
  ...program("Echo", `System.out.println(String.join("|", args)); System.err.print("bye"); System.exit(259);`),
  ...program("Throws", `throw new IllegalStateException("no");`),
  ...program("Native", "peek(1);", "static native long peek(int address);"),
  ...program("Endless", "while (true) {}"),
  ...program("Hoard", "var all = new java.util.ArrayList<long[]>(); while (true) all.add(new long[10_000]);"),
  ...crossing("Monitors", "Object", "synchronized (first) { pause(); synchronized (second) {} }"),
  ...crossing("Locks", "ReentrantLock", "first.lock(); pause(); second.lock();"),
  ...program("Hostile", "for (int turn = 0; turn < 2000; turn++) new Victim_of_a_long_name_xx().call(turn);"),
  "Victim_of_a_long_name_xx.java": `class Victim_of_a_long_name_xx {
    void call(int turn) { if (turn == 1999) stop(); } native void stop(); }`,
  "Mainless.java": "public class Mainless { void main(int count) {} }",
  "pack/Inside.java": "package pack; public class Inside {}",
};
/** As long as the name that it replaces. */
const HOSTILE_NAME = "`${a}\"'\u001b*+process,exit(9)".slice(0, "Victim_of_a_long_name_xx".length);

let classes: string;
const bytesOf = (name: string) => readFileSync(join(classes, `${name}.class`));

beforeAll(() => void (classes = compile(SOURCES, ["-g"], join(scratch(), "my classes"))));

describe("interlint run", () => {
  let bundled: string;
  beforeAll(() => void (bundled = bundle()));
  const command = (...args: string[]) =>
    interlint(bundled, scratch(), ["run", "--classpath", classes, ...args], { JAVA_HOME: defaultHome });

  it("passes on what follows --, both streams and the exit status", () => {
    expect(command("Echo", "a b", "--", "--jdk", "", "é")).toEqual({
      status: 3,
      stdout: "a b|--jdk||é\n",
      stderr: "bye",
    });
  });

  it("says that it needs a JDK", () => {
    const { status, stderr } = interlint(bundled, classes, ["run", "Echo"]);
    expect([status, stderr]).toEqual([2, expect.stringContaining("none in --jdk, in JAVA_HOME or on the PATH")]);
  });

  it.each([
    [["Echo", "--jdk", "nowhere"], 2, /nowhere: --jdk must be the home of a JDK 17 or later/],
    [
      ["Native"],
      2,
      /long Native.peek\(int\) is not implemented\n.*\n +at Native.peek\(Native Method\)\n +at Native.main/,
    ],
    [["Endless", "--max-steps", "100000"], 2, /limit of 100000 steps\n +"main" is running\n +at Endless.main/],
    [["Hoard", "--max-heap", "16"], 2, /limit of 16 MiB/],
    [
      ["Monitors"],
      1,
      /"main" holds (the monitor of java.lang.Object@\w+), and waits for .*, which "other" holds\n[^]*"other" .* waits for \1, which "main" holds/,
    ],
  ])("ends %j with status %i and the reason", (args, status, reason) => {
    expect(command(...args)).toEqual({ status, stdout: "", stderr: expect.stringMatching(reason) as string });
  });
});

describe("a program that goes wrong", () => {
  let vm: ReturnType<typeof machine>;
  beforeAll(() => {
    const odd = scratch();
    const renamed = (name: string) =>
      Buffer.from(
        bytesOf(name)
          .toString("latin1")
          .replaceAll("Victim_of_a_long_name_xx", () => HOSTILE_NAME),
        "latin1",
      );
    const future = bytesOf("Mainless");
    future.writeUInt16BE(44 + 99, 6);
    writeFiles(odd, {
      "Cut.class": bytesOf("Echo").subarray(0, 100),
      "Text.class": "class Text {}",
      "Inside.class": bytesOf("pack/Inside"),
      "Future.class": Buffer.from(future.toString("latin1").replace("\0\bMainless", "\0\u0006Future"), "latin1"),
      "Hostile.class": renamed("Hostile"),
      [`${HOSTILE_NAME}.class`]: process.platform === "win32" ? "" : renamed("Victim_of_a_long_name_xx"),
    });
    vm = machine([odd, classes]);
  });
  const report = (main: string, ...args: string[]) => {
    const { outcome } = vm.run(main, ...args);
    return outcome.kind === "exit" ? "" : formatOutcome(outcome);
  };

  it.each([
    ["Absent", "there is no class Absent on the class path"],
    ["Echo.java", "give the name of a compiled class"],
    ["../Echo", "there is no class ../Echo"],
    ["Mainless", "class Mainless has no method public static void main(String[])"],
    ["Cut", "Cut.class: "],
    ["Text", "Text.class: not a class file"],
    ["Inside", "wrong name: pack/Inside"],
    ["Future", "Future was compiled for Java 99"],
  ])("cannot start %s", (main, reason) => {
    expect(() => vm.run(main)).toThrow(expect.objectContaining({ name: "VmError" }) as Error);
    expect(() => vm.run(main)).toThrow(reason);
  });

  it.each(["broken.jar", "absent.jar"])("cannot start with %s", (name) => {
    const folder = scratch();
    writeFiles(folder, { "broken.jar": "PK\u0003\u0004 and no more" });
    const console = { write: () => undefined, read: () => new Uint8Array() };
    expect(() => run({ main: "Echo", classpath: [join(folder, name)], console })).toThrow(`${name}: `);
  });

  it("exits with 1 and the stack trace of an uncaught exception", () => {
    expect(vm.run("Throws")).toMatchObject({
      outcome: { kind: "exit", status: 1 },
      err: 'Exception in thread "main" java.lang.IllegalStateException: no\n\tat Throws.main(Throws.java:3)\n',
    });
  });

  it("says who holds and who awaits each ReentrantLock", () => {
    expect(report("Locks")).toMatch(
      /"main" holds (\S+ReentrantLock\S+), and waits for (\S+), which "other" holds\n[^]*"other" holds \2, and waits for \1, which "main" holds/,
    );
  });

  it("prints the name of a thread as text", () => {
    const text = report("Monitors", "\u001b[2J\nerror: forged");
    expect(text).toContain("error: forged");
    expect(text).not.toMatch(/\p{Cc}\[2J|^error: forged/mu);
  });

  it.skipIf(process.platform === "win32")("compiles and prints the name of a class as text", () => {
    const text = report("Hostile");
    expect(text).toContain("process,exit");
    expect(text).toContain("is not implemented");
    expect(text).not.toContain("\u001b");
  });
});
