const INTEGRAL = ["byte", "short", "char", "int", "long"] as const;
const NUMERIC = [...INTEGRAL, "float", "double"] as const;
const TYPES = [...NUMERIC, "boolean"] as const;

type Type = (typeof TYPES)[number];
type Numeric = (typeof NUMERIC)[number];

const EDGES: Record<Type, readonly string[]> = {
  boolean: ["true", "false"],
  byte: ["0", "1", "-1", "127", "-128"].map((text) => `(byte) ${text}`),
  short: ["0", "-1", "255", "32767", "-32768"].map((text) => `(short) ${text}`),
  char: ["0", "97", "255", "32768", "65535"].map((text) => `(char) ${text}`),
  int: ["0", "1", "-1", "31", "32", "-7", "65536", "16777217", "Integer.MAX_VALUE", "Integer.MIN_VALUE"],
  long: [
    ...["0L", "1L", "-1L", "63L", "64L", "0x80000000L", "0xffffffffL", "0x100000000L", "0x20000000000001L"],
    ...["0x1000001000000001L", "Long.MAX_VALUE", "Long.MIN_VALUE"],
  ],
  float: [
    ...["0f", "-0f", "1f", "0.1f", "-2.5f", "0x1p24f", "0x1p31f"],
    ...["NaN", "MIN_VALUE", "MAX_VALUE", "POSITIVE_INFINITY"].map((name) => `Float.${name}`),
  ],
  double: [
    ...["0d", "-0d", "1d", "0.1", "-0.9", "2147483647.5", "0x1p53", "0x1p63"],
    ...["NaN", "MIN_VALUE", "MAX_VALUE", "NEGATIVE_INFINITY"].map((name) => `Double.${name}`),
  ],
};

const METHODS = 16;
/** The first methods call nothing and have no nested loops. Only they are called by others, which bounds the work. */
const LEAVES = 6;
const LEAF_CALLS = 120;
const OTHER_CALLS = 25;
const HOT_ITERATIONS = 2000;
const ARRAY_LENGTH = 8;
const CAUGHT = ["ArithmeticException", "ArrayIndexOutOfBoundsException", "IllegalStateException"];

interface Method {
  readonly name: string;
  readonly parameters: readonly Type[];
  readonly result: Type;
}

/** What the code at one place in a method may refer to. */
interface Scope {
  readonly result: Type;
  readonly callees: readonly Method[];
  /** The counters of the enclosing loops, which no statement assigns: that is why every loop ends. */
  readonly counters: readonly string[];
  readonly maxLoopDepth: number;
}

/** Java source for a program that prints a checksum for each of its random methods. A seed always gives the same. */
export function generateProgram(className: string, seed: number): string {
  return new ProgramWriter(className, seed).program().join("\n") + "\n";
}

/**
 * Every method has two variables of each type, `int0` and `int1` for example. The class has a static field, an instance
 * field and an array of each: `intStatic`, `self.intField` and `intArray`.
 */
class ProgramWriter {
  private state: number;
  private names = 0;

  constructor(
    private readonly className: string,
    seed: number,
  ) {
    this.state = seed | 0;
  }

  program(): string[] {
    const methods = range(METHODS).map((index) => ({
      name: `method${index}`,
      parameters: TYPES.filter((type) => type === "int" || this.oneIn(2)),
      result: this.pick(TYPES),
    }));
    const leaves = methods.slice(0, LEAVES);
    const loops = ["hot0", "hot1", "hot2"];
    return block(`public class ${this.className}`, [
      `static final ${this.className} self = new ${this.className}();`,
      "static long trace;",
      ...TYPES.flatMap((type) => this.fields(type)),
      "static void mix(long value) { trace = (trace ^ value) * 0x100000001b3L + (trace >>> 29); }",
      ...methods.flatMap((method) => this.method(method, leaves.includes(method) ? [] : leaves)),
      ...loops.flatMap((name) => this.hotLoop(name)),
      ...block("public static void main(String[] args)", [
        ...methods.flatMap((method) => this.driver(method, leaves.includes(method) ? LEAF_CALLS : OTHER_CALLS)),
        ...loops.flatMap((name) => [`${name}();`, `System.out.println("${name} " + trace);`]),
      ]),
    ]);
  }

  private fields(type: Type): string[] {
    const list = (values: readonly string[]): string => `{${values.join(", ")}}`;
    const constants = (count: number): string[] => range(count).map(() => this.constant(type));
    return [
      `static ${type} ${type}Static = ${this.constant(type)};`,
      `${type} ${type}Field = ${this.constant(type)};`,
      `static final ${type}[] ${type}Array = ${list(constants(ARRAY_LENGTH))};`,
      `static final ${type}[] ${type}Inputs = ${list([...EDGES[type], ...constants(1 + this.below(6))])};`,
    ];
  }

  private method({ name, parameters, result }: Method, callees: readonly Method[]): string[] {
    const isLeaf = callees.length === 0;
    const scope = { result, callees, counters: [], maxLoopDepth: isLeaf ? 1 : 2 };
    return block(`static ${result} ${name}(${parameters.map((type) => `${type} ${type}0`).join(", ")})`, [
      ...this.locals(parameters),
      ...range(isLeaf ? 3 : 5).flatMap(() => this.statement(scope, isLeaf ? 2 : 3)),
      ...this.mixLocals(),
      `return ${this.expression(result, scope, 2)};`,
    ]);
  }

  /** A method that is entered once and loops for long, so that it must change tiers while it runs. */
  private hotLoop(name: string): string[] {
    const scope: Scope = { result: "int", callees: [], counters: ["i"], maxLoopDepth: 0 };
    const type = this.pick(NUMERIC);
    const body = [
      ...range(2).flatMap(() => recordingFailure(range(2).map(() => `${this.assignment(this.pick(NUMERIC), scope)};`))),
      ...this.swap(),
      `mix(${bitsOf(type, `${type}0`)});`,
    ];
    return block(`static void ${name}()`, [
      ...this.locals([]),
      ...block(`for (int i = 0; i < ${HOT_ITERATIONS}; i++)`, body),
      ...this.mixLocals(),
    ]);
  }

  private driver({ name, parameters, result }: Method, calls: number): string[] {
    const inputs = parameters.map((type) => {
      const index = `i + i / ${2 + this.below(9)} + ${this.below(16)}`;
      return `${type}Inputs[(${index}) % ${type}Inputs.length]`;
    });
    const call = `mix(${bitsOf(result, `${name}(${inputs.join(", ")})`)});`;
    return [
      ...block(`for (int i = 0; i < ${calls}; i++)`, recordingFailure([call])),
      `System.out.println("${name} " + trace);`,
    ];
  }

  private locals(parameters: readonly Type[]): string[] {
    return TYPES.flatMap((type) => [
      ...(parameters.includes(type) ? [] : [`${type} ${type}0 = ${type}Static;`]),
      `${type} ${type}1 = ${this.constant(type)};`,
    ]);
  }

  private mixLocals(): string[] {
    const sum = TYPES.map((type) => bitsOf(type, this.local(type))).join(" + ");
    return [`mix(0L + ${sum});`];
  }

  private statements(scope: Scope, depth: number): string[] {
    return range(1 + this.below(2)).flatMap(() => this.statement(scope, depth));
  }

  /** Every statement can complete normally (JLS 14.22), so none that follows it is unreachable. */
  private statement(scope: Scope, depth: number): string[] {
    if (depth === 0) return this.simpleStatement(scope);
    const body = (): string[] => this.statements(scope, depth - 1);
    const loop = (): string[] => (scope.counters.length < scope.maxLoopDepth ? this.loop(scope, depth - 1) : body());
    return this.choose(
      () => this.simpleStatement(scope),
      () => [...block(`if (${this.condition(scope, 2)})`, body()), ...(this.oneIn(2) ? block("else", body()) : [])],
      loop,
      loop,
      () => this.switchStatement(scope, depth - 1),
      () => [
        ...block("try", [...body(), `${this.local("int")} /= ${this.local("int")} & 3;`, ...body()]),
        ...(this.oneIn(2) ? block(`catch (${this.pick(CAUGHT)} ${this.name("e")})`, body()) : []),
        ...block(`catch (RuntimeException ${this.name("e")})`, this.simpleStatement(scope)),
        ...(this.oneIn(2) ? block("finally", this.simpleStatement(scope)) : []),
      ],
      () => [...block("try", body()), ...block("finally", this.simpleStatement(scope))],
    );
  }

  private simpleStatement(scope: Scope): string[] {
    const type = this.pick(TYPES);
    const assign = (): string[] => [`${this.assignment(type, scope)};`];
    const mix = (): string[] => [`mix(${bitsOf(type, this.expression(type, scope, 3))});`];
    return this.choose(
      assign,
      assign,
      assign,
      mix,
      mix,
      () => this.swap(),
      () => [this.jump(scope)],
    );
  }

  private jump(scope: Scope): string {
    if (scope.counters.length > 0 && !this.oneIn(5)) {
      return `if (${this.condition(scope, 1)}) ${this.pick(["break", "continue"])} ${this.pick(scope.counters)}Loop;`;
    }
    const exit = this.oneIn(3)
      ? "throw new IllegalStateException()"
      : `return ${this.expression(scope.result, scope, 2)}`;
    return `if ((trace & 7) == ${this.below(8)}) ${exit};`;
  }

  private swap(): string[] {
    const type = this.pick(TYPES);
    const saved = this.name("saved");
    return [`${type} ${saved} = ${type}0;`, `${type}0 = ${type}1;`, `${type}1 = ${saved};`];
  }

  private loop(scope: Scope, depth: number): string[] {
    const counter = this.name("i");
    const label = `${counter}Loop:`;
    const count = 2 + this.below(4);
    const inner = { ...scope, counters: [...scope.counters, counter] };
    const body = [...this.statements(inner, depth), ...(this.oneIn(2) ? this.swap() : [])];
    if (this.oneIn(2)) body.splice(this.oneIn(2) ? 0 : body.length, 0, this.jump(inner));
    return this.choose(
      () => block(`${label} for (int ${counter} = 0; ${counter} < ${count}; ${counter}++)`, body),
      () => [`int ${counter} = ${count};`, ...block(`${label} while (${counter}-- > 0)`, body)],
      () => [`int ${counter} = 0;`, ...block(`${label} do`, body), `while (++${counter} < ${count});`],
    );
  }

  private switchStatement(scope: Scope, depth: number): string[] {
    // Keys that lie far apart make javac choose lookupswitch instead of tableswitch.
    const stride = this.pick([1, 1000]);
    const labels = [-1, 0, 1, 2].filter((key) => key === 0 || !this.oneIn(4)).map((key) => `case ${key * stride}:`);
    if (!this.oneIn(3)) labels.splice(this.below(labels.length + 1), 0, "default:");
    return block(
      `switch (${this.expression("int", scope, 1)} % 4 * ${stride})`,
      labels.flatMap((label) => block(label, [...this.statement(scope, depth), ...(this.oneIn(2) ? ["break;"] : [])])),
    );
  }

  private assignment(type: Type, scope: Scope): string {
    const target = this.variable(type, scope);
    if (type === "boolean") return `${target} ${this.pick(["=", "&=", "|=", "^="])} ${this.condition(scope, 2)}`;
    if (this.oneIn(3)) return `${target} = ${this.expression(type, scope, 3)}`;
    return `${target} ${this.operation(type, scope, 2, "=")}`;
  }

  /** An operator and its right operand, of any type that the operator accepts. */
  private operation(left: Numeric, scope: Scope, depth: number, suffix = ""): string {
    const right = this.oneIn(3) ? this.pick(NUMERIC) : left;
    const isExact = isIntegral(left) && isIntegral(right);
    const operator = this.pick(["+", "-", "*", "/", "%", ...(isExact ? ["&", "|", "^", "<<", ">>", ">>>"] : [])]);
    const operand = this.expression(right, scope, depth);
    // Zeros are common, and a method that nearly always throws would test little.
    const isGuarded = isExact && "/%".includes(operator) && !this.oneIn(6);
    return `${operator}${suffix} ${isGuarded ? `(${operand} | 1)` : operand}`;
  }

  /** An expression of exactly this type, which can be an operand without further parentheses. */
  private expression(type: Type, scope: Scope, depth: number): string {
    if (depth === 0) {
      if (type === "int" && scope.counters.length > 0 && this.oneIn(2)) return this.pick(scope.counters);
      return this.oneIn(4) ? `(${this.constant(type)})` : this.variable(type, scope);
    }
    if (type === "boolean") return `(${this.condition(scope, depth - 1)})`;
    const operand = (of: Type = type): string => this.expression(of, scope, this.below(depth));
    const binary = (): string => `(${operand()} ${this.operation(type, scope, depth - 1)})`;
    const value = this.choose(
      binary,
      binary,
      binary,
      () => operand(this.pick(NUMERIC)),
      () => `${this.pick(isIntegral(type) ? ["-", "~"] : ["-"])}${operand()}`,
      () => `(${this.condition(scope, depth - 1)} ? ${operand()} : ${operand()})`,
      () =>
        this.choose(
          () => `(${this.variable(type, scope)}${this.pick(["++", "--"])})`,
          () => `(${this.pick(["++", "--"])}${this.variable(type, scope)})`,
          () => `(${this.local(type)} = ${operand()})`,
          () => `Math.${this.pick(["min", "max"])}(${operand()}, ${operand()})`,
        ),
      () => this.call(scope) ?? binary(),
    );
    return `((${type}) ${value})`;
  }

  /** A call with a numeric value. There are none in nested loops, where they would multiply the work. */
  private call(scope: Scope): string | undefined {
    if (scope.callees.length === 0 || scope.counters.length > 1) return undefined;
    const { name, parameters, result } = this.pick(scope.callees);
    const call = `${name}(${parameters.map((type) => this.expression(type, scope, 0)).join(", ")})`;
    return result === "boolean" ? bitsOf(result, call) : call;
  }

  private condition(scope: Scope, depth: number): string {
    if (depth > 0 && this.oneIn(2)) {
      const operator = this.pick(["&&", "||", "&&", "||", "^", "&", "=="]);
      return `(${this.condition(scope, depth - 1)}) ${operator} (${this.condition(scope, depth - 1)})`;
    }
    if (this.oneIn(6)) return this.variable("boolean", scope);
    const operand = (): string => this.expression(this.pick(NUMERIC), scope, Math.min(depth, 1));
    const comparison = `${operand()} ${this.pick(["<", "<=", ">", ">=", "==", "!="])} ${operand()}`;
    return this.oneIn(4) ? `!(${comparison})` : comparison;
  }

  private variable(type: Type, scope: Scope): string {
    if (!this.oneIn(3)) return this.local(type);
    const index = this.pick([this.local("int"), this.local("byte"), ...scope.counters]);
    const bounded = this.oneIn(10) ? `(${index} & 15) % ${ARRAY_LENGTH + 1}` : `${index} & ${ARRAY_LENGTH - 1}`;
    return this.pick([`${type}Static`, `self.${type}Field`, `${type}Array[${bounded}]`]);
  }

  private local(type: Type): string {
    return `${type}${this.below(2)}`;
  }

  private constant(type: Type): string {
    if (type === "boolean" || this.oneIn(2)) return this.pick(EDGES[type]);
    const bits = (this.below(2 ** 32) | 0) >> this.pick([0, 16, 26]);
    if (type === "long") return `${BigInt(bits) * BigInt(this.pick([1, this.below(2 ** 32)]))}L`;
    return isIntegral(type) ? `(${type}) ${bits}` : `${bits}e${this.below(9) - 5}${type[0]}`;
  }

  private name(prefix: string): string {
    return `${prefix}${this.names++}`;
  }

  private choose<T>(...alternatives: (() => T)[]): T {
    return this.pick(alternatives)();
  }

  private pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  private oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  /** A Weyl sequence through the finaliser of MurmurHash3, so that neighbouring seeds give unrelated programs. */
  private below(limit: number): number {
    let bits = (this.state = (this.state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) % limit;
  }
}

function isIntegral(type: Type): boolean {
  return INTEGRAL.some((integral) => integral === type);
}

/** The value as an integer. These conversions map every NaN to the same bits, as the raw ones do not. */
function bitsOf(type: Type, value: string): string {
  if (type === "float") return `Float.floatToIntBits(${value})`;
  if (type === "double") return `Double.doubleToLongBits(${value})`;
  return type === "boolean" ? `(${value} ? 1 : 0)` : value;
}

/** Records only the class of a failure: HotSpot drops the messages of those that compiled code throws often. */
function recordingFailure(body: readonly string[]): string[] {
  return [...block("try", body), ...block("catch (RuntimeException e)", ["mix(e.getClass().getName().length());"])];
}

function block(head: string, body: readonly string[]): string[] {
  return [`${head} {`, ...body.map((line) => `    ${line}`), "}"];
}

function range(length: number): number[] {
  return Array.from({ length }, (_, index) => index);
}
