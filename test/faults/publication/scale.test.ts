import { beforeAll, expect, test } from "vitest";
import type { Finding } from "../../../src/index.js";
import { compile } from "../../java.js";
import { findingsIn } from "../../rules/findings.js";

const SIZE = 150;

const times = (text: (index: number) => string, count = SIZE) =>
  Array.from({ length: count }, (_, index) => text(index)).join("\n");

/** Classes that are large in one way each, with the rule that must still report them, and how often. */
const SHAPES: Record<string, [rule: string, count: number, members: string]> = {
  LaziesInOneMethod: [
    "racy-lazy-init",
    1,
    `${times((i) => `static List<Object> f${i};`)}
    public static void all() { ${times((i) => `if (f${i} == null) { f${i} = new ArrayList<>(); f${i}.add(""); }`)} }`,
  ],
  DoubleChecks: [
    "double-checked-locking",
    SIZE,
    times(
      (i) => `int[] f${i};
      public int[] g${i}() { if (f${i} == null) synchronized (this) { if (f${i} == null) f${i} = new int[1]; } return f${i}; }`,
    ),
  ],
  LoopsInOneMethod: [
    "spin-on-plain-field",
    1,
    `boolean done; public void stop() { done = true; } public void spin() { ${times(() => "while (!done) {}")} }`,
  ],
  NestedLoops: [
    "spin-on-plain-field",
    1,
    `boolean done; public void stop() { done = true; }
    public void spin(int n) { ${times(() => "while (n-- > 0) {", 100)} while (!done) {} ${"}".repeat(100)} }`,
  ],
  StartsInOneConstructor: [
    "this-escape",
    1,
    `int n; void go() { System.out.println(n); }
    public StartsInOneConstructor() { ${times(() => "new Thread(this::go).start(); n = 1;")} }`,
  ],
  UsesOfOneFormat: [
    "shared-unsafe-object",
    1,
    `static final java.text.DateFormat F = new java.text.SimpleDateFormat();
    ${times((i) => `public static String f${i}(Date d) { return F.format(d); }`)}`,
  ],
  ArraysOfAnImmutable: [
    "mutable-immutable",
    1,
    `@interface Immutable {}
    @Immutable public static class V { ${times((i) => `final int[] f${i} = {1}; public int[] g${i}() { return f${i}; }`)} }`,
  ],
};

let findings: readonly Finding[];

beforeAll(async () => {
  const sources = Object.entries(SHAPES).map(([name, [, , members]]) => [
    `${name}.java`,
    `import java.util.*;\npublic class ${name} {\n${members}\n}\n`,
  ]);
  findings = await findingsIn([compile(Object.fromEntries(sources))]);
});

test.each(Object.entries(SHAPES))("reports each fault among %s once", (name, [rule, count]) => {
  const own = findings.filter(({ location }) => location.class.split("$")[0] === name);
  expect(own.map((finding) => finding.rule)).toEqual(Array(count).fill(rule));
});
