import fc from "fast-check";

const variable = fc.constantFrom("x", "y", "flag", "cells[0]", "box.value");
const lock = fc.constantFrom("A", "B");
const small = fc.integer({ min: 1, max: 3 });

// `#` stands for the thread's own log of what it saw.
const simple = fc.oneof(
  { weight: 3, arbitrary: variable.map((name) => `# = # * 7 + ${name};`) },
  { weight: 3, arbitrary: fc.tuple(variable, small).map(([name, value]) => `${name} = ${value};`) },
  variable.map((name) => `${name}++;`),
  fc.tuple(variable, variable).map(([test, name]) => `if (${test} == 0) ${name} = 4;`),
  small.map((value) => `# = # * 7 + (ATOM.compareAndSet(0, ${value}) ? 1 : 2);`),
  fc.constant("# = # * 7 + ATOM.getAndIncrement();"),
  fc.constant("box = new Box();"),
);
const statement = fc.oneof(
  { weight: 8, arbitrary: simple },
  { weight: 4, arbitrary: fc.tuple(lock, simple).map(([name, body]) => `synchronized (${name}) { ${body} }`) },
  fc.constantFrom(
    "synchronized (A) { synchronized (B) { y++; } }",
    "synchronized (B) { synchronized (A) { y += 2; } }",
  ),
  {
    weight: 3,
    arbitrary: fc.constantFrom(
      "synchronized (A) { if (x == 0) A.wait(); # = # * 7 + x; }",
      "synchronized (A) { A.wait(5); # = # * 7 + x; }",
      "synchronized (A) { x = 1; A.notify(); }",
      "synchronized (A) { x = 2; A.notifyAll(); }",
      "LockSupport.park();",
      "LockSupport.unpark(FIRST);",
      "FIRST.interrupt();",
      "Thread.sleep(1);",
      "Thread.yield();",
      "while (flag == 0) {}",
    ),
  },
);

const threads = fc.oneof(
  {
    weight: 2,
    arbitrary: fc.array(fc.array(statement, { minLength: 2, maxLength: 2 }), { minLength: 2, maxLength: 2 }),
  },
  fc.array(fc.array(statement, { minLength: 1, maxLength: 2 }), { minLength: 3, maxLength: 3 }),
);

/** Programs of two or three threads, the main one among them. What they see and leave is in their static ints. */
export function randomPrograms(seed: number, count: number) {
  return fc.sample(threads, { seed, numRuns: count }).map((bodies, index) => {
    const name = `Random${index}`;
    const methods = bodies.map((statements, id) => {
      const body = statements.join("\n            ").replaceAll("#", "seen");
      return `
    static int seen${id};
    static void run${id}() {
        int seen = 1;
        try {
            ${body}
        } catch (Exception e) {
            seen = -seen;
        }
        seen${id} = seen;
    }`;
    });
    const source = `
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

public class ${name} {
    static class Box { int value; }
    static final Object A = new Object(), B = new Object();
    static final AtomicInteger ATOM = new AtomicInteger();
    static final int[] cells = new int[1];
    static final Thread FIRST = new Thread(${name}::run1);
    static Box box = new Box();
    static int x, y;
    static volatile int flag;
${methods.join("\n")}

    public static void main(String[] args) {
        ${bodies.length > 2 ? `Thread second = new Thread(${name}::run2);` : ""}
        FIRST.start();
        ${bodies.length > 2 ? "second.start();" : ""}
        run0();
    }
}`;
    return { name, source };
  });
}
