import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { compile, scratch, writeFiles } from "../java.js";
import { onJava } from "./differential.js";
import { defaultHome, machine, otherJdks } from "./machine.js";

const SOURCES = join(import.meta.dirname, "linkage");
const numbers = (count: number) => Array.from({ length: count }, (_, index) => index);
const repeated = (count: number, code: (index: number) => string) => numbers(count).map(code).join(" ");

/** Each is right until its class file says that the methods of `Makers` return `Bb`. */
const CONFUSIONS = {
  Field: "System.out.println(Makers.a().text);",
  Argument: "Makers.take(Makers.a());",
  Element: "System.out.println(Makers.array()[0].text);",
  Join: "Object any = Makers.any(); Makers.take(args.length > 0 ? (Aa) any : Makers.a());",
  Loop: "Aa a = null; for (int turn = 0; turn < 2; turn++) { Makers.take(a); a = Makers.a(); }",
};

const PROGRAMS = {
  "Makers.java": `class Aa { String text; } class Bb { long text; }
    class Makers { static Aa a() { return null; } static Aa[] array() { return null; }
      static Object any() { return null; } static void take(Aa a) {} }`,
  ...Object.fromEntries(
    Object.entries(CONFUSIONS).map(([name, code]) => [
      `${name}.java`,
      `public class ${name} { public static void main(String[] args) { ${code} } }`,
    ]),
  ),
  "Huge.java": `public class Huge implements Cloneable {
    ${repeated(5000, (index) => `long f${index};`)}
    void fill(int turn) { ${repeated(4600, (index) => `f${index} += turn ^ ${index % 100};`)} }
    public static void main(String[] args) throws Exception {
      Huge huge = new Huge();
      for (int turn = 0; turn < 12; turn++) huge.fill(turn);
      Huge copy = (Huge) huge.clone();
      System.out.println(copy.f3999 + " " + copy.f4999 + " " + Huge.class.getDeclaredFields().length);
    } }`,
};

let classpath: string[];
let programs: string;

beforeAll(() => {
  programs = compile([
    join(SOURCES, "Linkage.java"),
    join(SOURCES, "before/lib/Library.java"),
    ...writeFiles(scratch(), PROGRAMS),
  ]);
  rmSync(join(programs, "lib"), { recursive: true });
  classpath = [programs, compile([join(SOURCES, "after/lib/Library.java")])];
  for (const name of Object.keys(CONFUSIONS)) {
    const file = join(programs, `${name}.class`);
    writeFileSync(file, readFileSync(file, "latin1").replace(/(\(\)\[?L)Aa;/g, "$1Bb;"), "latin1");
  }
});

describe.each([defaultHome, ...otherJdks().map(({ home }) => home)])("with %s", (jdk) => {
  it("fails to link a library that has changed as java does, twice over", async () => {
    const { out } = await onJava(jdk, classpath, "Linkage");
    expect(out).toContain("38 java.lang.IncompatibleClassChangeError");
    expect(machine(classpath, { jdk }).run("Linkage").out).toBe(out);
  });
});

describe("unusual classes", () => {
  let vm: ReturnType<typeof machine>;
  beforeAll(() => void (vm = machine(classpath, { compileAfter: 5 })));

  it.each(Object.keys(CONFUSIONS))("refuses to run a method that confuses types: %s", (name) => {
    expect(vm.run(name).outcome).toMatchObject({
      kind: "fault",
      message: expect.stringMatching(`^void ${name}.main.* cannot run: at offset \\d+ it uses Bb(..)? as Aa`) as string,
    });
  });

  it("runs a class with 5,000 fields and a method near the limit of size", () => {
    const sum = numbers(12).reduce((total, turn) => total + (turn ^ 99), 0);
    expect(vm.run("Huge").out).toBe(`${sum} 0 5000\n`);
  });
});
