import type { Annotation } from "../../classfile/annotations.js";
import { ERROR_PRONE, SPOTBUGS } from "../peers.js";

/** SpotBugs goes by the simple name. `java.lang.SuppressWarnings` never reaches a class file. */
const SPOTBUGS_ANNOTATION = /(?:^|[/$])Suppress(?:FB)?Warnings$/;
const CATEGORY = "MT_CORRECTNESS";

export function rulesOfErrorProne(check: string): string[] {
  return ERROR_PRONE.flatMap(({ names, rules }) => (names.includes(check) ? rules : []));
}

export function mayNameErrorProne(source: string): boolean {
  return ERROR_PRONE.some(({ names }) => names.some((name) => source.includes(name)));
}

/** Whether the annotation is one with which SpotBugs would be silent on a pattern that maps to the rule. */
export function silencesInSpotBugs({ type, values }: Annotation, rule: string): boolean {
  if (!SPOTBUGS_ANNOTATION.test(type)) return false;
  return SPOTBUGS.filter(({ rules }) => rules.includes(rule))
    .flatMap(({ names }) => names)
    .some((pattern) => values.length === 0 || values.some((value) => standsFor(value, pattern)));
}

/** A value is the start of a pattern's name, or in any case its category or its bug code, such as `IS` for `IS2_…`. */
function standsFor(value: string, pattern: string): boolean {
  const code = pattern.replace(/\d*_.*/, "");
  return pattern.startsWith(value) || [CATEGORY, code.toUpperCase()].includes(value.toUpperCase());
}
