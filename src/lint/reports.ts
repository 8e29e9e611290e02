import type { Problems } from "../classpath/problem.js";
import { Field } from "../program/declarations.js";
import type { Place } from "./place.js";
import { PluginFailure } from "./plugin.js";
import type { Report, Rule, RuleContext } from "./rule-api.js";

export interface Entry {
  readonly rule: Rule;
  readonly report: Report;
}

/** Runs rules, and has them tell a finding again when some of its parts are left out. */
export class Reports {
  /** The rules that threw. What they had reported by then is dropped. */
  readonly failed = new Set<string>();
  private collected: Report[] = [];

  constructor(
    private readonly context: Omit<RuleContext, "report">,
    private readonly problems: Problems,
  ) {}

  of(rule: Rule): Entry[] {
    const report = (each: Report): void => void this.collected.push(each);
    return this.collect(rule, () => rule.check({ ...this.context, report })).map((report) => ({ rule, report }));
  }

  /** What is left of a report without the faults whose places `isOut`. It asks about each of them. */
  without({ rule, report }: Entry, isOut: (places: readonly [Place, ...Place[]]) => boolean): Report | undefined {
    const { parts, primary, subject, cycle = [] } = report;
    if (parts === undefined || parts.places.length === 0) {
      const others = [...(subject instanceof Field ? [subject] : []), ...cycle.map(({ at }) => at)];
      return isOut([primary.at, ...others]) ? undefined : report;
    }
    const kept = parts.places.map((places) => !isOut(places));
    if (!kept.includes(false)) return report;
    return kept.includes(true) ? this.collect(rule, () => parts.retell(kept)).at(0) : undefined;
  }

  private collect(rule: Rule, run: () => void): Report[] {
    this.collected = [];
    try {
      run();
      return this.collected;
    } catch (error) {
      if (!(error instanceof PluginFailure)) throw error;
      this.problems.error(error.file, error.message);
      this.failed.add(rule.id);
      return [];
    }
  }
}
