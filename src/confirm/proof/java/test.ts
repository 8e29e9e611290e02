import { JavaError } from "../../../vm/engine/interruptions.js";
import type { Vm } from "../../../vm/vm.js";
import type { JavaTest } from "../../confirmation.js";
import type { Driver, Statement } from "../../driver.js";
import { resultTypeOf } from "../../running/statements.js";
import type { Claim } from "../claim.js";
import { listsOf } from "../labels.js";
import type { Oracle } from "../oracle.js";
import { positionOf } from "../outcome.js";
import { nameOf } from "../stage.js";
import type { Memory } from "../watch.js";
import { Expressions, type Variable } from "./expressions.js";
import { harnessOf } from "./harness.js";
import { commented, Inexpressible, literal } from "./syntax.js";
import { TypeNames } from "./type-names.js";

export interface TestPlan {
  readonly claim: Claim;
  readonly driver: Driver;
  readonly oracle: Pick<Oracle, "labels" | "mask" | "words" | "serial">;
  readonly memory: Memory;
  /** What the failing schedule gives. Absent for a race. */
  readonly seen: string | undefined;
  /** The serial orders need their threads. */
  readonly isThreaded: boolean;
}

/** Such as `PurseAddStaleValueTest`. */
export function testNameOf({ rule, subject, site }: Claim): string {
  const local = subject.startsWith(site.class) ? subject.slice(site.class.lastIndexOf(".") + 1) : undefined;
  const words = `${local ?? subject.split(".").slice(-2).join(".")} ${rule} test`.match(/[A-Za-z][A-Za-z\d]*/g) ?? [];
  return words
    .map((word) => word[0].toUpperCase() + word.slice(1, 40))
    .slice(-12)
    .join("");
}

/** Undefined if Java source cannot say what the driver does. */
export function javaTestOf(vm: Vm, plan: TestPlan): JavaTest | undefined {
  const className = testNameOf(plan.claim);
  try {
    return { className, source: sourceOf(vm, plan, className) };
  } catch (error) {
    if (error instanceof Inexpressible || error instanceof JavaError) return undefined;
    throw error;
  }
}

function sourceOf(vm: Vm, plan: TestPlan, test: string): string {
  const { driver, oracle, isThreaded } = plan;
  const harness = `${test}Harness`;
  const types = new TypeNames(vm, [test, harness]);
  const [string, throwable, suppress] = ["String", "Throwable", "SuppressWarnings"].map((name) =>
    types.topLevel(`java/lang/${name}`),
  );
  const variables = (list: readonly Statement[], names: readonly string[]): Variable[] =>
    list.map((statement, index) => {
      const type = resultTypeOf(statement);
      return { name: type === "V" ? "" : names[index], type: types.nearest(types.resolve(type)) };
    });
  const setup = variables(driver.setup, oracle.labels.setup);
  const lists = listsOf(driver);
  const locals = lists.map((list, at) => variables(list, oracle.labels.locals[at]));
  const write = (statement: Statement, local: readonly Variable[], { name }: Variable): string =>
    (name && `${name} = `) + new Expressions(types, { setup, local }, test).of(statement);
  const prepared = driver.setup.map((statement, index) => `${write(statement, setup, setup[index])};`);
  const rows = lists.flatMap((list, at) => [
    `// ${at < driver.threads.length ? nameOf(at) : "afterwards"}`,
    `calls.row()${list
      .map((statement, index) => {
        const expression = write(statement, locals[at], locals[at][index]);
        const masking = oracle.mask.get(positionOf(at, index));
        const isSilent = resultTypeOf(statement) === "V" || masking === "ignored";
        const isStatement = locals[at][index].name !== "" || !["field", "array"].includes(statement.kind);
        const body = isSilent && !isStatement ? `{ var ignored = ${expression}; }` : expression;
        return `\n    .${isSilent ? "run" : masking ? "compare" : "call"}(${literal(oracle.labels.calls[at][index])}, () -> ${body.replaceAll("\n", "\n    ")})`;
      })
      .join("")};`,
  ]);
  const named = setup.filter(({ name, type }) => name !== "" && type.primitive === undefined);
  const fields = [...setup, ...locals.flat()].filter(({ name }) => name !== "");
  const body = `@${suppress}({"rawtypes", "unchecked", "deprecation", "removal"})
public class ${test} {
${indented(
  fields.map(({ name, type }) => `${types.of(type)} ${name};`),
  2,
)}${fields.length > 0 ? "\n" : ""}\
  ${harness} calls() throws ${throwable} {
${indented(prepared, 4)}\
    var calls = new ${harness}();
${indented([...named.map(({ name }) => `calls.name(${literal(name)}, ${name});`), ...rows], 4)}\
    return calls;
  }

  public static void main(${string}[] args) throws ${throwable} {
    ${harness}.check(${driver.threads.map(({ length }) => length).join(", ")});
  }
}

${harnessOf(types, { test, harness, exits: oracle.serial.usesOtherThreads, ...(isThreaded && { recorded: oracle.words }) })}`;
  return [headerOf(plan, test), types.imports.map((name) => `import ${name};\n`).join(""), body].join("\n");
}

function headerOf({ claim: { rule, subject, site }, memory, seen }: TestPlan, test: string): string {
  const lines = [
    `Written by interlint confirm, for ${rule} on ${subject}${site.line === undefined ? "" : ` at line ${site.line}`}.`,
    ...(seen === undefined
      ? ["The calls below race. No schedule was found in which that changes what they give."]
      : ["One schedule gives what no serial order of the calls does:", `  ${seen}`]),
    "A plain run seldom shows it. To search the schedules, compile this file and run:",
    `  interlint explore ${test}${memory === "weak" ? " --memory weak" : ""} --classpath <this class and the library>`,
  ];
  return lines.map((line) => `// ${commented(line)}\n`).join("");
}

function indented(statements: readonly string[], width: number): string {
  return statements.flatMap((text) => text.split("\n").map((line) => `${" ".repeat(width)}${line}\n`)).join("");
}
