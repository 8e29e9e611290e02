import { Shadows } from "../../vm/heap/shadows.js";
import type { Stamped } from "../../vm/heap/values.js";
import { codePointOf } from "../execution/code-points.js";
import type { Detector } from "../detector.js";
import { areRivals, History } from "../prediction/history.js";
import { type Hold, isSameLock } from "../prediction/holds.js";
import { precedes } from "../prediction/moments.js";
import { capitalised, codeOf, lockOf, remark, variableOf, whereIs } from "../prediction/phrases.js";
import { Predictor, type VariableUse } from "../prediction/predictor.js";
import { subjectOf } from "./blame.js";

const RULE = "unguarded-access";

/** Eraser's states. A variable that nothing has used is exclusive too. */
interface Variable extends Stamped {
  state: "exclusive" | "shared" | "shared-modified";
  /** The locks that have protected every access since it became shared. */
  candidates: readonly Hold[];
  readonly history: History<VariableUse>;
}

export const lockset: Detector = (context) => new Lockset(context, { followsHandOvers: true });

/**
 * Eraser (Savage and others). A variable is exclusive again once all its uses are ordered before the next, as after a
 * join. A report also needs a second access that no lock and no order keeps apart from the first.
 */
class Lockset extends Predictor {
  private readonly variables = new Shadows<Variable>(this.vm, () => ({
    epoch: 0,
    state: "exclusive",
    candidates: [],
    history: new History(),
  }));

  protected override onAccess(use: VariableUse, slot: number): void {
    if (!use.isPlain) return;
    const { journal } = this.vm;
    const variable = journal.touch(this.variables.at(use.access.target, slot));
    const { state, history } = variable;
    if (history.uses.every((other) => precedes(other, use))) variable.state = "exclusive";
    else {
      const protecting = use.holds.filter(({ mode }) => mode !== "read" || !use.isWrite);
      const before = state === "exclusive" ? protecting : variable.candidates;
      variable.candidates = before.filter((candidate) => protecting.some((hold) => isSameLock(hold, candidate)));
      variable.state = use.isWrite || state === "shared-modified" ? "shared-modified" : "shared";
    }
    if (variable.state === "shared-modified" && variable.candidates.length === 0) {
      const rival = history.uses.findLast((other) => areRivals(use, other));
      if (rival !== undefined) this.report(use, rival);
    }
    history.add(use, journal);
  }

  private report(later: VariableUse, earlier: VariableUse): void {
    const { target, field } = later.access;
    if (field !== undefined && !this.context.isNew(RULE, subjectOf(field))) return;
    const culprit = this.blame.culpritOf(target, field, [earlier.side, later.side]);
    if (culprit === undefined || !this.context.isNew(RULE, culprit.subject)) return;
    const strength = ({ holds, isWrite }: VariableUse): number =>
      holds.filter(({ mode }) => mode !== "read" || !isWrite).length;
    const [use, other] = strength(earlier) < strength(later) ? [earlier, later] : [later, earlier];
    const guard = other.holds.at(-1);
    const lock = guard && lockOf({ ...guard, mode: guard.mode === "read" ? "exclusive" : guard.mode });
    const isUnderReadLock = guard !== undefined && use.holds.some((hold) => isSameLock(hold, guard));
    const verb = ({ isWrite }: VariableUse): string => (isWrite ? "writes" : "reads");
    const holding = ({ holds }: VariableUse): string =>
      holds.length === 0 ? "with no lock" : `under ${holds.map(lockOf).join(" and ")}`;
    const isNamedAlike = use.holds.some((hold) => lockOf(hold) === lock);
    const lack = isUnderReadLock
      ? `under only the read lock of ${lock}`
      : lock === undefined || isNamedAlike
        ? holding(use)
        : `without holding ${lock}`;
    this.context.report({
      rule: RULE,
      subject: culprit.subject,
      message:
        `${capitalised(codeOf(use.site.code.method))} ${verb(use)} ${variableOf(use)} ${lack}, while another thread ` +
        `${verb(other)} it ${holding(other)}${isNamedAlike ? ", which is another object there," : ""} in ${whereIs(other.site)}.`,
      fix: isUnderReadLock
        ? "Take the write lock to write it."
        : lock === undefined || isNamedAlike
          ? "Hold one lock at both places."
          : `Hold ${lock} here.`,
      at: codePointOf(use.site),
      label: `${verb(use)} it ${holding(use)}`,
      related: [remark(other.site, `${verb(other)} it ${holding(other)}`)],
    });
  }
}
