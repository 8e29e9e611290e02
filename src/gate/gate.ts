import { unnumbered } from "../classfile/class-names.js";
import type { CheckResult, Finding } from "../lint/finding.js";
import { UsageError } from "../lint/options.js";
import { type Baseline, type BaselineEntry, sightingsOf } from "./baseline.js";
import { type Match, matchBaseline } from "./matching.js";
import { type GateOptions, Scope } from "./scope.js";

export interface GatedFinding extends Finding {
  /** Only with a baseline. `updated` is a known finding with a new place, which is then its `location`. */
  readonly baselineState?: "new" | "updated" | "unchanged";
}

/** A result in which `findings` holds only those that count. */
export interface GatedResult extends CheckResult {
  readonly findings: readonly GatedFinding[];
  readonly baseline?: {
    /** The findings that the baseline covers. */
    readonly unchanged: readonly GatedFinding[];
    /** The entries that this run looked for and did not find. */
    readonly fixed: readonly BaselineEntry[];
  };
  /** How many findings were left out for having no location in the chosen files. */
  readonly elsewhere?: number;
}

/** Keeps the findings that have a location in `options.files`. To use a baseline too, call `applyBaseline` alone. */
export function onlyInFiles(result: CheckResult, options: GateOptions): GatedResult {
  if (options.files === undefined) return result;
  const scope = new Scope(result, options);
  const findings = result.findings.filter((finding) => scope.counts(finding));
  return { ...result, findings, elsewhere: result.findings.length - findings.length };
}

/** Keeps the findings that the baseline does not cover. */
export function applyBaseline(result: CheckResult, baseline: Baseline, options: GateOptions): GatedResult {
  const scope = new Scope(result, options);
  const matches = matchBaseline(result.findings, baseline);
  const alive = new Set(matches.flatMap(({ entries }) => [...entries]));
  const findings = matches.filter(({ finding }) => scope.counts(finding)).map(withState);
  const fixed = isComplete(result) ? baseline.findings.filter((entry) => !alive.has(entry) && scope.covers(entry)) : [];
  return {
    ...result,
    findings: findings.filter(({ baselineState }) => baselineState !== "unchanged").sort(byPosition),
    baseline: { unchanged: findings.filter(({ baselineState }) => baselineState === "unchanged"), fixed },
    ...(options.files && { elsewhere: matches.length - findings.length }),
  };
}

function withState({ finding, entries, added }: Match): GatedFinding {
  if (entries.size === 0) return { ...finding, baselineState: "new" };
  if (added.length === 0) return { ...finding, baselineState: "unchanged" };
  const [first, ...further] = added;
  if (first.location === finding.location) return { ...finding, baselineState: "updated" };
  // The author of the change needs to see their own line, and not the old one that the rule chose.
  const [otherSide, ...rest] = [...finding.related, { location: finding.location, message: finding.label }].filter(
    (note) => !added.includes(note),
  );
  return {
    ...finding,
    baselineState: "updated",
    message: `New in ${first.location.member}: ${first.message}. The baseline has this fault only elsewhere: ${finding.message}`,
    location: first.location,
    label: first.message,
    related: [otherSide, ...further, ...rest],
  };
}

export interface BaselineUpdate {
  readonly baseline: Baseline;
  /** How many findings were accepted that the old baseline did not cover. */
  readonly added: number;
  /** How many entries were fixed, and so removed. */
  readonly removed: number;
  /** How many entries were kept because the run did not look for them. */
  readonly kept: number;
}

/**
 * Accepts the result's findings. What `previous` holds on other classes, files and rules stays.
 * @throws UsageError if the run was incomplete.
 */
export function updateBaseline(result: CheckResult, previous: Baseline, options: GateOptions): BaselineUpdate {
  if (!isComplete(result)) throw new UsageError("a baseline cannot be made from an incomplete check");
  const scope = new Scope(result, options);
  const matches = matchBaseline(result.findings, previous);
  const accepted = matches.filter(({ finding }) => scope.counts(finding));
  const passedOver = new Set(matches.flatMap(({ finding, entries }) => (scope.counts(finding) ? [] : [...entries])));
  const seen = new Set(accepted.flatMap(({ known }) => known));
  const entries = accepted.map(({ finding }) => entryOf(finding, scope));
  const heirs = new Map(accepted.flatMap((match, index) => [...match.entries].map((old) => [old, index] as const)));
  let [removed, kept] = [0, 0];
  for (const old of previous.findings) {
    const heir = heirs.get(old);
    const isCovered = scope.covers(old) && !passedOver.has(old);
    if (heir === undefined && isCovered) removed++;
    else if (heir === undefined) {
      entries.push(old);
      kept++;
    } else if (!isCovered) {
      // The run saw a part of this finding. The rest lies in classes that it did not check.
      const { classes, places, witnesses } = entries[heir];
      entries[heir] = {
        ...entries[heir],
        classes: { ...old.classes, ...classes },
        places: [...places, ...old.places.filter((place) => !seen.has(place))],
        witnesses: witnesses.length > 0 ? witnesses : old.witnesses.filter((place) => !seen.has(place)),
      };
    }
  }
  const added = accepted.filter((match) => match.added.length > 0).length;
  return { baseline: { findings: entries }, added, removed, kept };
}

function entryOf(finding: Finding, scope: Scope): BaselineEntry {
  const sightings = sightingsOf(finding);
  return {
    rule: finding.rule,
    subject: unnumbered(finding.subject),
    fingerprint: finding.fingerprint,
    classes: scope.classesOf(finding),
    places: sightings.flatMap(({ place, isWitness }) => (isWitness ? [] : place)),
    witnesses: sightings.flatMap(({ place, isWitness }) => (isWitness ? place : [])),
  };
}

/** Whether the whole job was done. */
export function isComplete({ problems }: Pick<CheckResult, "problems">): boolean {
  return !problems.some(({ severity }) => severity === "error");
}

/** An error always fails. Warnings do when there are more than `maxWarnings`. */
export function fails(
  { findings }: { readonly findings: readonly Pick<Finding, "level">[] },
  maxWarnings = 0,
): boolean {
  return findings.length > maxWarnings || findings.some(({ level }) => level === "error");
}

function byPosition({ location: a }: Finding, { location: b }: Finding): number {
  return a.file < b.file ? -1 : a.file > b.file ? 1 : (a.line ?? 0) - (b.line ?? 0);
}
