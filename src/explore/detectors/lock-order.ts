import type { JObject, Stamped } from "../../vm/heap/values.js";
import { codePointOf } from "../execution/code-points.js";
import type { Detector } from "../detector.js";
import { excludes, haveGate, type Hold, isSameLock } from "../prediction/holds.js";
import { areAlike, type Moment, overlap } from "../prediction/moments.js";
import { capitalised, codeOf, lockOf, remark, whereIs } from "../prediction/phrases.js";
import { Predictor } from "../prediction/predictor.js";
import { recordsOf } from "../prediction/records.js";
import { subjectOf } from "./blame.js";

const RULE = "lock-order";
const MAX_EDGES_OF_LOCK = 256;
/** The edges that one search for a cycle may look at. */
const MAX_VISITS = 10_000;

/** A thread takes one lock while it holds another. The moment's other holds are its gates. */
interface Edge extends Moment {
  readonly outer: Hold;
  readonly inner: Hold;
}

export const lockOrder: Detector = (context) => new LockOrder(context);

/** GoodLock (Havelund and others): a cycle counts if its edges are of threads that overlap and share no gate lock. */
class LockOrder extends Predictor {
  private readonly nodeOf = recordsOf<JObject, Stamped & { edges: readonly Edge[] }>(() => ({ epoch: 0, edges: [] }));

  protected override onAcquire(inner: Hold, moment: Moment): void {
    if (inner.isTried) return;
    for (const outer of moment.holds) {
      if (isSameLock(outer, inner)) continue;
      const edge = { ...moment, outer, inner };
      const node = this.vm.journal.touch(this.nodeOf(outer.lock));
      node.edges = [...node.edges.filter((other) => !isAlike(other, edge)).slice(1 - MAX_EDGES_OF_LOCK), edge];
      this.closeCycles([edge], { visits: 0 });
    }
  }

  private closeCycles(path: readonly Edge[], effort: { visits: number }): void {
    const { inner } = path[path.length - 1];
    for (const edge of this.nodeOf(inner.lock).edges) {
      if (++effort.visits > MAX_VISITS) return;
      if (!excludes(inner, edge.outer)) continue;
      if (!path.every((other) => overlap(other, edge) && !haveGate(other.holds, edge.holds))) continue;
      if (excludes(edge.inner, path[0].outer)) this.report([...path, edge]);
      else this.closeCycles([...path, edge], effort);
    }
  }

  private report(cycle: readonly Edge[]): void {
    // A synchronized method that both sides call says less than the code that holds the outer lock.
    const siteOf = ({ outer, site }: Edge): Edge["site"] => outer.site ?? site;
    const subject = [...new Set(cycle.map((edge) => subjectOf(siteOf(edge).code.method)))].sort().join(", ");
    if (!this.context.isNew(RULE, subject)) return;
    const [first, ...rest] = cycle;
    const order = ({ outer, inner }: Edge): string => {
      const [held, taken] = [lockOf(outer), lockOf(inner)];
      return `holds ${held} and takes ${held === taken ? "the same lock of another object" : taken}`;
    };
    const isSymmetric = rest.every((edge) => edge.site === first.site && order(edge) === order(first));
    const others = !isSymmetric
      ? rest.map((edge) => `another thread ${order(edge)} in ${whereIs(edge.site)}`).join(", and ")
      : rest.length === 1
        ? "another thread does so with the two swapped"
        : `${rest.length} other threads do so with the next locks of a ring`;
    this.context.report({
      rule: RULE,
      subject,
      message: `${capitalised(codeOf(siteOf(first).code.method))} ${order(first)}, while ${others}. Each thread can wait for ever for the lock that another holds.`,
      fix: "Take these locks in one order everywhere, or let go of the first before taking the second.",
      at: codePointOf(first.site),
      label: order(first),
      related: [
        ...rest.map((edge) => remark(edge.site, order(edge))),
        ...cycle.map((edge) => remark(siteOf(edge), `takes ${lockOf(edge.outer)}`)),
      ],
    });
  }
}

function isAlike(a: Edge, b: Edge): boolean {
  return a.site === b.site && a.inner.lock === b.inner.lock && areAlike(a, b);
}
