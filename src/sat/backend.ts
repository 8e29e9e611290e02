import type { Cadical } from "cadical-wasm";
import type { Clause, Literal, Model } from "./problem.js";

export type Status = "satisfiable" | "unsatisfiable" | "unknown";

/** An incremental SAT solver. Its answers depend only on the calls that it has received. */
export interface SatSolver {
  /** The conflicts of all calls so far. A call counts as one more, so that easy calls use up a budget too. */
  readonly conflicts: number;
  variable(): Literal;
  add(clause: Clause): void;
  /** Makes the solver try this literal before its negation. */
  lean(literal: Literal): void;
  /** "unknown" if it takes more than `conflicts`, which may be Infinity. */
  solve(assumptions: readonly Literal[], conflicts: number): Status;
  /** Straight after "satisfiable": the values of the variables that the solver was created with. */
  model(): Model;
  /** Straight after "unsatisfiable": the assumptions that the refutation used, in the order given. */
  core(): Literal[];
}

/** Lends `use` a fresh solver with variables 1 to `variableCount`, and frees it afterwards. The first call loads it. */
export async function withSolver<T>(variableCount: number, use: (solver: SatSolver) => T): Promise<T> {
  const { Cadical } = await import("cadical-wasm");
  const cadical = await Cadical.create({ quiet: true, phase: false });
  try {
    return use(new CadicalSolver(cadical, variableCount));
  } finally {
    cadical.dispose();
  }
}

const INT_MAX = 2 ** 31 - 1;

class CadicalSolver implements SatSolver {
  conflicts = 0;

  constructor(
    private readonly cadical: Cadical,
    private readonly variableCount: number,
  ) {
    cadical.ensureVars(variableCount);
    // CaDiCaL's C interface has no conflict counter, but it reports the clause that it learns from each.
    cadical.setLearn(INT_MAX, () => this.conflicts++);
  }

  variable(): Literal {
    return this.cadical.newVar();
  }

  add(clause: Clause): void {
    this.cadical.addClause(clause);
  }

  lean(literal: Literal): void {
    this.cadical.phase(literal);
  }

  solve(assumptions: readonly Literal[], conflicts: number): Status {
    if (conflicts <= 0) return "unknown";
    this.conflicts++;
    return this.cadical.solve(conflicts > INT_MAX ? { assumptions } : { assumptions, conflicts });
  }

  model(): Model {
    const model = new Int8Array(this.variableCount + 1);
    for (let variable = 1; variable < model.length; variable++) model[variable] = this.cadical.value(variable) ? 1 : -1;
    return model;
  }

  core(): Literal[] {
    return this.cadical.failedAssumptions();
  }
}
