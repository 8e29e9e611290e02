import { ACC_ABSTRACT, ACC_FINAL } from "../../classfile/access-flags.js";
import { checkFieldDescriptor, checkMethodDescriptor } from "../../classfile/descriptor.js";
import { FormatError } from "../../classfile/format-error.js";
import {
  among,
  isRecord,
  list,
  matching,
  optional,
  record,
  type Shape,
  table,
  text,
  truth,
  whole,
} from "../../explore/witness/shape.js";
import { lookUpField, lookUpMethod } from "../../vm/classes/members.js";
import type { Vm } from "../../vm/vm.js";
import type { Proof } from "../confirmation.js";
import type { Answer, Argument, Driver, Statement } from "../driver.js";
import { parameterTypesOf, resultTypeOf } from "../running/statements.js";
import type { Claim, Place } from "./claim.js";

/** The `driver` member of a witness. */
export interface WitnessedDriver extends Driver, Pick<Claim, "site" | "related"> {
  readonly proves: Proof["status"];
}

const MAX_STATEMENTS = 200;
const MAX_THREADS = 8;
const RANGES: Readonly<Record<string, readonly [number, number]>> = {
  B: [-0x80, 0x7f],
  C: [0, 0xffff],
  S: [-0x8000, 0x7fff],
  I: [-(2 ** 31), 2 ** 31 - 1],
};

const descriptorBy =
  (check: (descriptor: string) => string): Shape<string> =>
  (value, path) => {
    const descriptor = text(value, path);
    try {
      return check(descriptor);
    } catch {
      throw new FormatError(`${path} must be a descriptor`);
    }
  };
const TYPE = descriptorBy(checkFieldDescriptor);
const METHOD = descriptorBy(checkMethodDescriptor);
const OWNER = matching(/^[^./;[\0]+(?:\/[^./;[\0]+)*$/, "a class's name");
const NAME = matching(/^[^./;[<>]+$/, "a member's name");

/** Picks the shape by the member `kind`. */
function byKind<Value>(shapes: Readonly<Record<string, Shape<object>>>): Shape<Value> {
  const head = record({ kind: among(Object.keys(shapes)) });
  return (value, path) => {
    const { kind } = head(value, path);
    return { kind, ...shapes[kind](value, path) } as Value;
  };
}

function valueOf(type: string): Shape<unknown> {
  if (type === "Z") return (value, path) => (typeof value === "number" ? whole(0, 1) : truth)(value, path);
  if (type === "J")
    return (value, path) =>
      BigInt.asIntN(
        64,
        BigInt(matching(/^-?\d{1,19}$/, "a long")(typeof value === "number" ? String(value) : value, path)),
      ).toString();
  if (type === "F" || type === "D")
    return (value, path) => (typeof value === "number" ? value : among(["NaN", "Infinity", "-Infinity"])(value, path));
  return type.length === 1 ? whole(...RANGES[type]) : (value, path) => (value === null ? null : text(value, path));
}

const INDEXED = record({ index: whole(0, MAX_STATEMENTS) });
const ARGUMENTS = {
  constant: (value: unknown, path: string): object =>
    record({ type: TYPE, value: valueOf(record({ type: TYPE })(value, path).type) })(value, path),
  class: record({ type: TYPE }),
  setup: INDEXED,
  local: INDEXED,
};
const args = list(byKind<Argument>(ARGUMENTS), 255);
const CALL = record({ owner: OWNER, name: NAME, descriptor: METHOD, args });
const STATEMENTS = list(
  byKind<Statement>({
    new: record({ owner: OWNER, name: among(["<init>"]), descriptor: METHOD, args }),
    static: CALL,
    call: CALL,
    field: record({ owner: OWNER, name: NAME, descriptor: TYPE, args }),
    array: record({ type: (value, path) => TYPE(matching(/^\[/, "an array type")(value, path), path), args }),
    stub: record({
      owner: OWNER,
      descriptor: METHOD,
      args,
      answers: table(byKind<Answer>({ ...ARGUMENTS, fresh: record({}) })),
    }),
  }),
  MAX_STATEMENTS,
);
const PLACE = record<Place>({ class: text, line: optional(whole()) });
const DRIVER = record<WitnessedDriver>({
  proves: among(["failure", "race"]),
  site: PLACE,
  related: list(PLACE, 10_000),
  setup: STATEMENTS,
  threads: list(STATEMENTS, MAX_THREADS),
  observations: STATEMENTS,
});

/** Checks an untrusted driver as a verifier would, so that running it keeps the VM's types intact. @throws FormatError */
export function checkedDriver(vm: Vm, json: unknown): WitnessedDriver {
  const driver = DRIVER(isRecord(json) ? json : undefined, "driver");
  const { setup, threads, observations } = driver;
  if (threads.length === 0 || threads.some(({ length }) => length === 0))
    throw new FormatError("driver.threads must hold threads that each have a statement");
  const check = (statements: readonly Statement[], path: string): void =>
    statements.forEach((statement, index) => {
      const earlier = statements.slice(0, index);
      const scope = { setup: statements === setup ? earlier : setup, local: earlier };
      const fault = faultInTypes(statement, scope) ?? faultInLinkage(vm, statement);
      if (fault !== undefined) throw new FormatError(`driver.${path}[${index}] ${fault}`);
    });
  check(setup, "setup");
  threads.forEach((statements, index) => check(statements, `threads[${index}]`));
  check(observations, "observations");
  return driver;
}

/** A reference of the wrong class is caught when it is passed. */
function faultInTypes(
  statement: Statement,
  scope: Record<"setup" | "local", readonly Statement[]>,
): string | undefined {
  const fits = (answer: Answer, wanted: string): boolean => {
    if (answer.kind === "fresh") return wanted === "Ljava/lang/Object;";
    if (answer.kind === "class") return wanted.length > 1;
    const source = answer.kind === "constant" ? undefined : scope[answer.kind].at(answer.index);
    const type = answer.kind === "constant" ? answer.type : source ? resultTypeOf(source) : "V";
    return type !== "V" && (type.length === 1 ? type === wanted : wanted.length > 1);
  };
  const parameters = parameterTypesOf(statement);
  if (parameters.length !== statement.args.length) return `needs ${parameters.length} arguments`;
  const wrong = statement.args.findIndex((argument, index) => !fits(argument, parameters[index]));
  if (wrong >= 0) return `cannot take args[${wrong}]`;
  const answers = statement.kind === "stub" ? Object.entries(statement.answers) : [];
  const isSound = ([signature, answer]: [string, Answer]): boolean => {
    const descriptor = METHOD(signature.slice(Math.max(signature.indexOf("("), 0)), "the key of an answer");
    return fits(answer, descriptor.slice(descriptor.lastIndexOf(")") + 1));
  };
  return answers.every(isSound) ? undefined : "has an answer of the wrong type";
}

function faultInLinkage(vm: Vm, statement: Statement): string | undefined {
  if (statement.kind === "array") return undefined;
  const { kind, descriptor } = statement;
  const type = vm.classes.findBuiltIn(statement.owner);
  const className = statement.owner.replaceAll("/", ".");
  if (type === undefined) return `names the class ${className}, which is not on the class path`;
  if (type.access & (kind === "stub" ? ACC_FINAL : kind === "new" ? ACC_ABSTRACT : 0))
    return `cannot make a ${className}`;
  if (kind === "stub" && type.isInterface) return undefined;
  const signature = { name: statement.kind === "stub" ? "<init>" : statement.name, descriptor };
  const member = kind === "field" ? lookUpField(type, signature) : lookUpMethod(type, signature);
  const isStatic = kind === "static" || (kind === "field" && statement.args.length === 0);
  return member?.isStatic === isStatic
    ? undefined
    : `names ${className}.${signature.name} ${descriptor}, which is not there`;
}
