import fc from "fast-check";

const VARIABLES = { int: ["a", "b"], long: ["c"], float: ["f"], double: ["d"] };
const TYPES = Object.keys(VARIABLES);
const RELATIONS = ["==", "!=", "<", "<=", ">", ">="];
const EXCEPTIONS = ["ArithmeticException", "ArrayIndexOutOfBoundsException", "IllegalStateException"];

/** Seeded methods `static long mN(int a, int b)` that always end, in a language that Java 1.4 accepts too. */
export function randomMethods(seed: number, count: number) {
  const numbers = fc.sample(fc.noBias(fc.infiniteStream(fc.nat())), { seed, numRuns: 1 })[0];
  const below = (limit: number) => numbers.next().value % limit;
  const pick = (choices) => choices[below(choices.length)];
  let names = 0;

  function expression(type: string, depth: number) {
    const variable = pick(VARIABLES[type]);
    if (depth === 0) return pick([variable, variable, `((${type}) ${pick([0, 1, 2, -1, 5, -100, 3000, 1234567])})`]);
    const inner = (innerType = type) => expression(innerType, depth - 1);
    const isIntegral = type === "int" || type === "long";
    // With a variable on one side, javac has nothing to fold.
    return pick([
      () => `(${inner()} ${pick([..."+-*"])} ${inner()})`,
      () => `(${inner()} ${pick([..."/%"])} ${variable})`,
      () => (isIntegral ? `(${inner()} ${pick([..."&|^", "<<", ">>", ">>>"])} ${inner()})` : `(-${inner()})`),
      () => `((${type}) ${inner(pick(type === "float" ? ["int", "double"] : TYPES))})`,
      () => `((${type}) (${pick(["byte", "char", "short"])}) ${inner("int")})`,
      () => `(${condition(depth - 1)} ? ${inner()} : ${inner()})`,
      () => pick([`(${variable}++)`, `(--${variable})`, `(${variable} = ${inner()})`, `(-${variable})`]),
      () => (isIntegral ? `(${type}s[${inner("int")} & 3]${pick(["", "++", ` += ${inner()}`])})` : variable),
    ])();
  }

  function condition(depth: number) {
    const type = pick(TYPES);
    const test = `${pick(VARIABLES[type])} ${pick(RELATIONS)} ${expression(type, depth)}`;
    return below(4) === 0 ? `(${test} ${pick(["&&", "||"])} ${condition(0)})` : `(${test})`;
  }

  function statement(depth: number, loops: string[]) {
    const type = pick(TYPES);
    const assignment = () => `${pick(VARIABLES[type])} ${pick(["=", "+=", "-="])} ${expression(type, 2)};`;
    const jump = () => {
      const jumps = loops.flatMap((loop) => [`break ${loop}`, `continue ${loop}`]);
      return `if (${condition(1)}) ${pick(["return trace + c", `throw new ${pick(EXCEPTIONS)}()`, ...jumps, ...jumps])};`;
    };
    const inner = (innerLoops = loops) => block(depth - 1, innerLoops);
    const name = `n${names++}`;
    const handler = (exception: string) => `catch (${exception} ${name}) ${inner()}`;
    if (depth === 0) return pick([assignment, assignment, assignment, jump])();
    return pick([
      assignment,
      () => `if (${condition(1)}) ${inner()} else ${inner()}`,
      () => `${name}: for (int ${name} = 0; ${name} < 3; ${name}++) ${inner([...loops, name])}`,
      () =>
        `switch (a & 3) { case 0: ${inner()} case 1: case ${pick([2, 900])}: ${inner()} break; default: ${inner()} }`,
      () => `try ${inner()} ${handler(pick(EXCEPTIONS))} ${handler("RuntimeException")}`,
      () => `try ${inner()} finally ${inner()}`,
      () => `try ${inner()} ${handler(pick(EXCEPTIONS))} finally ${inner()}`,
    ])();
  }

  /** `trace` makes the result depend on the path that was taken. */
  function block(depth: number, loops: string[]) {
    const statements = Array.from({ length: 1 + below(2) }, () => statement(depth, loops));
    return `{ trace = trace * 31 + a + ${below(100)}; ${statements.join("\n")} }`;
  }

  return Array.from(
    { length: count },
    (_, index) => `static long m${index}(int a, int b) {
      long trace = 0, c = 3L * b; float f = a; double d = b / 2.0; int[] ints = new int[3]; long[] longs = new long[3];
      try ${block(3, [])} catch (ArithmeticException e) { trace++; }
      return trace + a + 3 * b + 5 * c + (long) f + (long) d + ints[0] + longs[1];
    }`,
  );
}

export const INPUTS = [
  [0, 0],
  [1, 2],
  [-7, 3],
  [2, 1],
  [2147483647, -1],
  [12345, 64],
];

/** A class `Cases` whose `main` prints, for each method and input, the result or the exception. */
export function casesClass(methods: string[]) {
  const calls = methods.map((_, index) => `case ${index}: return m${index}(a, b);`);
  return `public class Cases {
    ${methods.join("\n")}
    static long call(int method, int a, int b) { switch (method) { ${calls.join(" ")} } throw new Error(); }
    public static void main(String[] args) {
      int[][] inputs = { ${INPUTS.map((input) => `{${input.join(", ")}}`).join(", ")} };
      for (int method = 0; method < ${methods.length}; method++) for (int i = 0; i < inputs.length; i++) {
        try { System.out.println(call(method, inputs[i][0], inputs[i][1])); }
        catch (RuntimeException e) { System.out.println(e.getClass().getName().replace('.', '/')); }
      }
    }
  }`;
}
