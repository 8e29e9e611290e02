import type { Argument, Driver, Statement } from "../driver.js";
import { argumentsOf } from "./labels.js";
import type { Oracle, Verdict } from "./oracle.js";
import type { Outcome } from "./outcome.js";

/**
 * The driver without the observations that the verdict does not seem to need. They come after the schedule, which
 * therefore still fits; but one may have side effects, so the result has to be judged anew.
 */
export function pruned(driver: Driver, oracle: Oracle, verdict: Verdict | undefined): Driver {
  const { observations } = driver;
  let kept = observations.map((_, index) => index);
  for (let index = kept.length - 1; index >= 0 && verdict !== undefined; index--) {
    const rest = kept.filter((other) => other !== index);
    const isNeeded = rest.some((other) => argumentsOf(observations[other]).some((each) => isLocal(each, index)));
    const shown = (outcome: Outcome): string =>
      oracle.wordsOf([
        ...outcome.slice(0, -1),
        outcome[outcome.length - 1].map((ending, at) => (rest.includes(at) ? ending : "")),
      ]);
    const seen = shown(verdict.outcome);
    if (!isNeeded && oracle.serial.outcomes.every((outcome) => shown(outcome) !== seen)) kept = rest;
  }
  if (kept.length === observations.length) return driver;
  return { ...driver, observations: kept.map((index) => renumbered(observations[index], kept)) };
}

function isLocal(argument: Argument, index: number): boolean {
  return argument.kind === "local" && argument.index === index;
}

function renumbered(statement: Statement, kept: readonly number[]): Statement {
  const moved = (argument: Argument): Argument =>
    argument.kind === "local" ? { kind: "local", index: kept.indexOf(argument.index) } : argument;
  const args = statement.args.map(moved);
  if (statement.kind !== "stub") return { ...statement, args };
  const answers = Object.entries(statement.answers).map(
    ([signature, answer]) => [signature, answer.kind === "fresh" ? answer : moved(answer)] as const,
  );
  return { ...statement, args, answers: Object.fromEntries(answers) };
}
