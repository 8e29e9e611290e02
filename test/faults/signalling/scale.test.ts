import { beforeAll, expect, test } from "vitest";
import { check } from "../../../src/index.js";
import { compile } from "../../java.js";
import { classesIn, folderOf } from "../../robustness/programs.js";

/** Past every limit of the searches, and within a method's 64 KiB. */
const SIZE = 600;
const TIE = "throws InterruptedException";
const times = (text: (index: number) => string) => Array.from({ length: SIZE }, (_, index) => text(index)).join("\n");

/** Classes that are large in one way each. */
const MEMBERS: Record<string, string> = {
  WaitsInOneMethod: `int n; public synchronized void big() ${TIE} { ${times(() => "while (n == 0) wait(); n--; n += 2; notify();")} }`,
  WaitsInOneLoop: `int n; public synchronized void big() ${TIE} { for (;;) { ${times(() => "if (n == 0) wait(); n--;")} } }`,
  WaitingMethods: `int n; ${times((i) => `public synchronized void w${i}() ${TIE} { while (n != ${i}) wait(); n++; notify(); }`)}`,
  LongCondition: `${times((i) => `boolean f${i}; public synchronized void s${i}() { f${i} = true; }`)}
    public synchronized void big() ${TIE} { while (${times((i) => `!f${i} &&`)} true) wait(); }`,
  ChainToAWait: `int n; public synchronized void big() ${TIE} { while (n == 0) m0(); }
    ${times((i) => `private void m${i}() ${TIE} { m${i + 1}(); }`)} private void m${SIZE}() ${TIE} { wait(); }`,
  ManyHandlers: `public synchronized void big() { ${times(() => "try { Thread.sleep(1); } catch (InterruptedException e) {}")} }`,
};

let classes: Record<string, Buffer>;

beforeAll(() => {
  const sources = Object.entries(MEMBERS).map(([name, members]) => [
    `${name}.java`,
    `public class ${name} { ${members}
      static class Faulty { boolean ready; synchronized void await() ${TIE} { if (!ready) wait(); } } }`,
  ]);
  classes = classesIn(compile(Object.fromEntries(sources), []));
});

test.each(Object.keys(MEMBERS))("finds the faulty wait beside %s", async (name) => {
  const paths = [folderOf(classes, (each) => each.split("$")[0] === name)];
  const { findings, problems } = await check({
    paths,
    rules: { "blocking-under-lock": "warning", "swallowed-interrupt": "warning" },
  });
  expect(problems).toEqual([]);
  expect(findings).toContainEqual(
    expect.objectContaining({ rule: "wait-outside-loop", subject: `${name}$Faulty.await` }),
  );
});
