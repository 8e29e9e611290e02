import { Shadows } from "../../vm/heap/shadows.js";
import type { JObject, Stamped } from "../../vm/heap/values.js";
import { codePointOf } from "../execution/code-points.js";
import type { Detector } from "../detector.js";
import { excludes, haveGate, type Hold } from "../prediction/holds.js";
import { fitsBetween, type Moment } from "../prediction/moments.js";
import { capitalised, codeOf, lockOf, remark, variableOf, whereIs } from "../prediction/phrases.js";
import { Predictor, type VariableUse } from "../prediction/predictor.js";
import { recordsOf } from "../prediction/records.js";
import type { JField } from "../../vm/classes/runtime-class.js";
import { isOwnClass } from "../scope.js";
import { subjectOf } from "./blame.js";

const RULE = "high-level-race";
const MAX_FIELDS = 64;
const MAX_VIEWS_OF_LOCK = 32;

/** Stands for one field of one object. */
type Variable = Stamped;

/** The fields that one monitor block has used, each with its first write, or else its first read. */
type Uses = ReadonlyMap<Variable, VariableUse>;

interface View extends Moment {
  readonly hold: Hold;
  readonly uses: Uses;
}

export const views: Detector = (context) => new Views(context);

/**
 * View consistency (Artho, section 3.3): a thread's views must overlap each view of another in a chain. That is so for
 * all views if it is for the maximal ones, so a run is judged as it goes.
 */
class Views extends Predictor {
  private readonly variables = new Shadows<Variable>(this.vm, () => ({ epoch: 0 }));
  private readonly blockOf = recordsOf<Hold, Stamped & { uses: Uses }>(() => ({ epoch: 0, uses: new Map() }));
  private readonly lockOf = recordsOf<JObject, Stamped & { views: readonly View[] }>(() => ({ epoch: 0, views: [] }));

  protected override onAccess(use: VariableUse, slot: number): void {
    const { field, target } = use.access;
    if (use.holds.length === 0 || field === undefined || !isOwnClass(field.owner)) return;
    const variable = this.variables.at(target, slot);
    for (const hold of use.holds) {
      const block = this.blockOf(hold);
      const known = block.uses.get(variable);
      if (known === undefined ? block.uses.size < MAX_FIELDS : use.isWrite && !known.isWrite)
        this.vm.journal.touch(block).uses = new Map(block.uses).set(variable, use);
    }
  }

  protected override onRelease(hold: Hold, moment: Moment): void {
    const { uses } = this.blockOf(hold);
    if (uses.size === 0) return;
    const view = { ...moment, hold, uses };
    const lock = this.vm.journal.touch(this.lockOf(hold.lock));
    const earlier = lock.views;
    lock.views = [...earlier.filter((other) => !isRepeatedBy(other, view)).slice(1 - MAX_VIEWS_OF_LOCK), view];
    const own = earlier.filter(({ thread }) => thread === view.thread);
    const others = earlier.filter(({ thread }) => thread !== view.thread);
    for (const whole of others) for (const first of own) this.check(whole, first, view);
    if (uses.size > 1)
      others.forEach((second, index) => {
        for (const first of others.slice(0, index)) if (first.thread === second.thread) this.check(view, first, second);
      });
  }

  private check(whole: View, first: View, second: View): void {
    const partOf = (view: View, other: View): Variable | undefined =>
      [...view.uses].find(
        ([variable, use]) =>
          whole.uses.has(variable) && !other.uses.has(variable) && (use.isWrite || whole.uses.get(variable)?.isWrite),
      )?.[0];
    if (whole.uses.size < 2 || !fitsBetween(first, whole, second)) return;
    if (!excludes(whole.hold, first.hold) || !excludes(whole.hold, second.hold)) return;
    if (
      haveGate(
        whole.holds,
        first.holds.filter((hold) => second.holds.includes(hold)),
      )
    )
      return;
    const [a, b] = [partOf(first, second), partOf(second, first)];
    if (a !== undefined && b !== undefined)
      this.report(
        first.uses.get(a) as VariableUse,
        second.uses.get(b) as VariableUse,
        whole.uses.get(a) as VariableUse,
        second.hold,
      );
  }

  private report(first: VariableUse, second: VariableUse, together: VariableUse, hold: Hold): void {
    const subject = [first, second]
      .map(({ access }) => subjectOf(access.field as JField))
      .sort()
      .join(", ");
    if (!this.context.isNew(RULE, subject)) return;
    const action = (use: VariableUse): string => `${use.isWrite ? "writes" : "reads"} ${variableOf(use)}`;
    const [from, to] = [first, second].map(({ site }) => codeOf(site.code.method));
    const steps =
      from === to
        ? `${capitalised(from)} ${action(first)} and ${action(second)}`
        : `A thread ${action(first)} in ${from} and ${action(second)} in ${to},`;
    const lock = lockOf(hold);
    this.context.report({
      rule: RULE,
      subject,
      message: `${steps} in separate holds of ${lock}. In between, another thread can run ${whereIs(together.site)}, which uses the two as one.`,
      fix: `Hold ${lock} across both steps.`,
      at: codePointOf(second.site),
      label: `${action(second)} in a second hold`,
      related: [remark(together.site, "uses both in one hold"), remark(first.site, `${action(first)} in a first hold`)],
    });
  }
}

function isRepeatedBy(view: View, later: View): boolean {
  return (
    view.thread === later.thread &&
    view.site === later.site &&
    view.uses.size === later.uses.size &&
    [...view.uses].every(([variable, { isWrite }]) => later.uses.get(variable)?.isWrite === isWrite)
  );
}
