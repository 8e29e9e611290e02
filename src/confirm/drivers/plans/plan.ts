import { parseMethodType } from "../../../classfile/descriptor.js";
import type { Answer, Argument, Driver, Statement } from "../../driver.js";
import type { Operation } from "../library/operations.js";

export type Literal = Extract<Argument, { kind: "constant" | "class" }>;
export type Operand = Term | Literal;

/** An operation with its arguments. One that is used twice is one object, which is run once. */
export interface Term {
  readonly kind: "term";
  readonly operation: Operation;
  readonly args: readonly Operand[];
  readonly answers?: Readonly<Record<string, Operand | { readonly kind: "fresh" }>>;
  /** It is run for its effect, and stands for its receiver: a list once something is added. */
  readonly isPreparation?: boolean;
  /** It takes many steps, as opening a database does. So it is run first, and copies share it. */
  readonly isCostly?: boolean;
}

/** A driver as the search changes it. Whatever a listed term needs is run in the setup, before its first use. */
export interface Plan {
  readonly prefix: readonly Term[];
  readonly threads: readonly (readonly Term[])[];
  readonly observations?: readonly Term[];
}

/** A plan as a driver, with the term of each statement of its setup. */
export interface Layout extends Driver {
  readonly terms: readonly Term[];
}

export const STRING = "Ljava/lang/String;";
export const OBJECT = "Ljava/lang/Object;";

export function term(operation: Operation, ...args: Operand[]): Term {
  return { kind: "term", operation, args };
}

export function constant(type: string, value: number | string | boolean | null): Literal {
  return { kind: "constant", type, value };
}

export function isTerm(operand: Operand | Answer | undefined): operand is Term {
  return operand?.kind === "term";
}

export function isNull(operand: Operand): boolean {
  return operand.kind === "constant" && operand.value === null;
}

/** The descriptor of each argument, with the receiver. */
export function parametersOf({ kind, owner, descriptor, receiver }: Operation, count = 0): readonly string[] {
  if (kind === "array") return Array.from({ length: count }, () => owner.slice(1));
  const parameters = kind === "field" ? [] : parseMethodType(descriptor).parameters;
  return kind === "call" || receiver !== undefined ? [`L${owner};`, ...parameters] : parameters;
}

/** The term that made the object which a preparation stands for. */
export function originOf(subject: Term): Term {
  return subject.isPreparation && isTerm(subject.args[0]) ? originOf(subject.args[0]) : subject;
}

/** The terms and all that they need, each after its own needs. */
export function closureOf(roots: readonly Term[]): Set<Term> {
  const found = new Set<Term>();
  const visit = (each: Term): void => {
    if (found.has(each)) return;
    needsOf(each).forEach(visit);
    found.add(each);
  };
  roots.forEach(visit);
  return found;
}

export function termsOf({ prefix, threads, observations = [] }: Plan): Term[] {
  return [...closureOf([...prefix, ...threads.flat(), ...observations])];
}

/** A copy that makes objects of its own, but for the costly ones. */
export function copyOf(original: Term): Term {
  const copies = new Map<Term, Operand>();
  const terms = [...closureOf([original])];
  const shared = closureOf(terms.filter(({ isCostly }) => isCostly));
  for (const each of terms)
    if (!shared.has(each))
      copies.set(
        each,
        withOperands(each, (need) => copies.get(need) ?? need),
      );
  return (copies.get(original) ?? original) as Term;
}

export function withArgument(subject: Term, index: number, operand: Operand): Term {
  return { ...subject, args: subject.args.with(index, operand) };
}

/** The plan with other operands in the place of some terms. The substitutes are taken as they are. */
export function substitute(plan: Plan, substitutes: Iterable<readonly [Term, Operand]>): Plan {
  const images = new Map(substitutes);
  for (const each of termsOf(plan)) {
    if (!images.has(each) && needsOf(each).some((need) => images.has(need)))
      images.set(
        each,
        withOperands(each, (need) => images.get(need) ?? need),
      );
  }
  const mapped = (terms: readonly Term[]): Term[] => terms.map((each) => images.get(each) ?? each).filter(isTerm);
  return {
    prefix: mapped(plan.prefix),
    threads: plan.threads.map(mapped),
    observations: mapped(plan.observations ?? []),
  };
}

export function layOut(plan: Plan): Layout {
  const { threads, observations = [] } = plan;
  const late = new Set([...threads.flat(), ...observations]);
  const early = termsOf(plan).filter((each) => !late.has(each));
  const terms = [...closureOf([...early.filter(({ isCostly }) => isCostly), ...early])];
  const indexes = new Map(terms.map((each, index) => [each, index]));
  const statementsOf = (list: readonly Term[], locals: readonly Term[]): Statement[] => {
    const argumentOf = (operand: Operand): Argument => {
      if (!isTerm(operand)) return operand;
      const origin = originOf(operand);
      const index = locals.indexOf(origin);
      return index < 0 ? { kind: "setup", index: indexes.get(origin) as number } : { kind: "local", index };
    };
    return list.map((each) => statementOf(each, argumentOf));
  };
  return {
    terms,
    setup: statementsOf(terms, []),
    threads: threads.map((calls) => statementsOf(calls, calls)),
    observations: statementsOf(observations, observations),
  };
}

function statementOf(
  { operation, args: operands, answers = {} }: Term,
  argumentOf: (operand: Operand) => Argument,
): Statement {
  const { kind, owner, name, descriptor } = operation;
  const args = operands.map(argumentOf);
  if (kind === "array") return { kind, type: owner, args };
  if (kind !== "stub") return { kind, owner, name, descriptor, args };
  const given = Object.entries(answers).map(([signature, answer]): [string, Answer] => [
    signature,
    answer.kind === "fresh" ? answer : argumentOf(answer),
  ]);
  return { kind, owner, descriptor, args, answers: Object.fromEntries(given) };
}

function needsOf({ args, answers }: Term): Term[] {
  return (answers === undefined ? args : [...args, ...Object.values(answers)]).filter(isTerm);
}

function withOperands(subject: Term, imageOf: (need: Term) => Operand): Term {
  const args = subject.args.map((operand) => (isTerm(operand) ? imageOf(operand) : operand));
  if (subject.answers === undefined) return { ...subject, args };
  const answers = Object.entries(subject.answers).map(
    ([signature, answer]) => [signature, isTerm(answer) ? imageOf(answer) : answer] as const,
  );
  return { ...subject, args, answers: Object.fromEntries(answers) };
}
