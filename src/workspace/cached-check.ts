import { Analysis } from "../analysis/analysis.js";
import { check } from "../lint/check.js";
import { Gatherer } from "../lint/facts.js";
import type { CheckResult } from "../lint/finding.js";
import type { CheckOptions } from "../lint/options.js";
import type { Rule } from "../lint/rule-api.js";
import { Program } from "../program/program.js";
import { entryKey, requestKey } from "./cache-key.js";
import { ResultStore } from "./result-store.js";
import { type Questions, Surroundings } from "./surroundings.js";

interface CacheEntry {
  readonly questions: Questions;
  readonly answers: string;
  readonly result: CheckResult;
}

/** As `check`, but takes the result from `options.cache` if nothing that it depends on has changed. */
export async function cachedCheck(options: CheckOptions, rules: readonly Rule[]): Promise<CheckResult> {
  const request = options.cache ? requestKey(options) : undefined;
  if (request === undefined) return check(options, rules);
  const store = new ResultStore(options.cache!);
  let surroundings = await Surroundings.open(options);
  let key = entryKey(request, surroundings.classPath);
  const stored = store.read(key);
  if (stored !== undefined) {
    const { questions, answers, result } = JSON.parse(stored) as CacheEntry;
    surroundings.ask(questions);
    if (surroundings.answers() === answers) return result;
    // The old questions may have met problems that this run will not.
    surroundings = await Surroundings.open(options, surroundings);
    key = entryKey(request, surroundings.classPath);
  }
  const { classPath, problems, sources } = surroundings;
  const result = await check(options, rules, (given, isExhaustive) => {
    const analysis = new Analysis(new Program(classPath, problems, given.models), given.ignoreAnnotations);
    return new Gatherer(analysis).gather(given, isExhaustive, problems, sources);
  });
  // An error may be a passing one, such as a plugin's running out of memory.
  if (result.problems.every(({ severity }) => severity !== "error")) {
    const entry: CacheEntry = { questions: surroundings.questions(), answers: surroundings.answers(), result };
    store.write(key, JSON.stringify(entry));
  }
  return result;
}
