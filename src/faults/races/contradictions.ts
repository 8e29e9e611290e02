import type { Analysis } from "../../analysis/analysis.js";
import type { Declaration } from "../../analysis/declared-guards.js";
import { isFresh } from "../../analysis/escape.js";
import { holding } from "../../analysis/guard.js";
import type { Lock } from "../../analysis/lock.js";
import { Field, type Method } from "../../program/declarations.js";
import { memo } from "../../program/memo.js";
import type { Site } from "../../program/program.js";
import { Formula, type Literal } from "../../sat/formula.js";
import { solveAll } from "../../sat/solve.js";

/** Code that makes one member's need of a lock another's. */
export interface Tie {
  readonly kind: "use" | "override" | "root";
  readonly at: Site | Method;
  readonly from: Method;
  readonly to: Field | Method;
}

/** A minimal set of annotations, and of the code between them, that cannot all be right. */
export interface Contradiction {
  readonly declarations: readonly Declaration[];
  readonly ties: readonly Tie[];
}

const MAX_REQUIREMENTS = 500;

/** Annotations are hard constraints on the requires-sets. Where they have no solution, its minimal cores say why. */
export async function findContradictions(analysis: Analysis): Promise<Contradiction[]> {
  const systems = analysis.declared
    .members()
    .flatMap((member) => analysis.declared.on(member).filter(({ guard }) => guard !== undefined))
    .map((declaration) => new RequiresSets(analysis, declaration))
    .filter(({ isBounded }) => isBounded);
  const solutions = await solveAll(systems.map(({ formula }) => formula));
  return systems.flatMap(({ causes }, index) =>
    solutions[index].cores.map((core) => ({
      declarations: core.flatMap((given) => ("member" in causes[given] ? causes[given] : [])).reverse(),
      ties: core.flatMap((given) => ("kind" in causes[given] ? causes[given] : [])),
    })),
  );
}

/** What one annotation asks of the methods above it. A method without an annotation may require anything. */
class RequiresSets {
  readonly formula = new Formula();
  /** By the index of a `given` clause. */
  readonly causes: (Declaration | Tie)[] = [];
  /** Some requires-set has an upper bound, without which there is always a solution. */
  isBounded = false;
  private readonly pending: { method: Method; locks: readonly Lock[]; isRequired: Literal }[] = [];
  private readonly variables = memo<Method, Map<Lock, Literal>>(() => new Map());

  constructor(
    private readonly analysis: Analysis,
    declaration: Declaration,
  ) {
    const { member, guard } = declaration;
    const isMeant = this.formula.variable();
    this.give(declaration, isMeant);
    if (member instanceof Field) this.tieAccesses(member, declaration, isMeant);
    else this.tieCallers(member, guard!.locks, isMeant, true);
    for (const { method, locks, isRequired } of this.pending) this.tieCallers(method, locks, isRequired, false);
  }

  private give(cause: Declaration | Tie, ...clause: Literal[]): void {
    this.causes[this.formula.given(...clause)] = cause;
  }

  private tieAccesses(field: Field, { guard, isOfValue }: Declaration, isMeant: Literal): void {
    const { accesses, escape, identity, aliases } = this.analysis;
    for (const access of accesses.of(field)) {
      const { method, path, part, isWrite } = access;
      if ((part === "field" && (isOfValue || field.isFinal)) || (field.isVolatile && !isWrite)) continue;
      if (!field.isStatic && isFresh(escape.freshness(access, access.object), 0)) continue;
      const locks = guard!.locks.flatMap((lock) => {
        const actual = lock.path.root.kind === "this" && path ? lock.path.rebase(aliases.roots.this, path) : lock.path;
        return actual ? identity.lock(actual, lock.mode) : [];
      });
      this.tie({ kind: "use", at: access, from: method, to: field }, access, locks, isMeant);
    }
  }

  private tieCallers(method: Method, locks: readonly Lock[], isRequired: Literal, isDeclared: boolean): void {
    const { entrances, identity, program, escape } = this.analysis;
    for (const call of entrances.usesOf(method).calls) {
      if (call.manner !== "direct" || (!method.isStatic && isFresh(escape.freshness(call, call.args[0]), 0))) continue;
      const actual = locks.flatMap((lock) => identity.inCaller(lock, call.method, call.instruction) ?? []);
      this.tie({ kind: "use", at: call, from: call.method, to: method }, call, actual, isRequired);
    }
    if (!isDeclared) return;
    for (const above of program.dispatch.overridden(method)) {
      if (this.analysis.declared.on(above).length > 0)
        this.tie({ kind: "override", at: method, from: above, to: method }, undefined, locks, isRequired);
    }
    if (
      entrances
        .of(method)
        .starts.some(
          ({ origin, from }) => origin === "thread" && (from === undefined || from.method.owner !== method.owner),
        )
    ) {
      this.isBounded = true;
      this.give({ kind: "root", at: method, from: method, to: method }, -isRequired);
    }
  }

  /** Unless `site` holds one of the locks, the method that the tie comes from must require it. */
  private tie(tie: Tie, site: Site | undefined, locks: readonly Lock[], when: Literal): void {
    const { identity, locksets, declared } = this.analysis;
    const { from: method } = tie;
    const isAmong = (held: readonly Lock[]): boolean =>
      holding(identity, method, held, { text: "", locks }, undefined, method.owner) !== "none";
    if (locks.length === 0 || isAmong(declared.presumedBy(method)) || (site && isAmong(locksets.mayHold(site)))) return;
    if (!locks[0].path.isVisibleToCallers || this.pending.length >= MAX_REQUIREMENTS) return;
    const known = this.variables(method);
    const bound = declared.on(method).at(0);
    if (bound && bound.guard === undefined) return;
    // One tie into each requirement is enough to explain it.
    if (known.has(locks[0])) return;
    const isRequired = this.formula.variable();
    known.set(locks[0], isRequired);
    this.give(tie, -when, isRequired);
    if (bound === undefined) this.pending.push({ method, locks, isRequired });
    else {
      this.isBounded = true;
      this.give(bound, -isRequired);
    }
  }
}
