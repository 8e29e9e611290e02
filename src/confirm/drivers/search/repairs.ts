import type { Judge, Scene } from "../trials/judge.js";
import type { Literals } from "../plans/literals.js";
import type { Mutations } from "./mutations.js";
import type { Plan } from "../plans/plan.js";

/** The mutations that are tried in a row without progress, and in all. */
const PATIENCE = 5;
const MAX_ROUNDS = 24;

/** Changes a plan whose setup throws until it does not, guided by how far the statement that throws gets. */
export class Repairs {
  /** Repairing one value may make others, which are not repaired in turn beyond this. */
  private depth = 0;

  constructor(
    private readonly judge: Judge,
    private readonly mutations: Mutations,
    private readonly literals: Literals,
    private readonly isSpent: () => boolean,
  ) {}

  /** With `isValue` the prefix gets no further calls, so that its last term holds all that the value needs. */
  of(plan: Plan, isValue: boolean): Plan | undefined {
    if (this.depth > 1) return undefined;
    this.depth++;
    try {
      let scene = this.judge.stumbleIn(plan);
      for (let round = 0, idle = 0; round < MAX_ROUNDS && idle < PATIENCE && !this.isSpent(); round++, idle++) {
        if (scene?.mishap?.kind !== "thrown") return undefined;
        this.literals.drawFrom(scene.trace);
        const mutant = this.mutations.around(scene, isValue);
        if (mutant === undefined) continue;
        const next = this.judge.stumbleIn(mutant);
        if (next === undefined) return mutant;
        if (getsFurther(next, scene)) [scene, idle] = [next, -1];
      }
      return undefined;
    } finally {
      this.depth--;
    }
  }
}

function getsFurther(one: Scene, other: Scene): boolean {
  if (one.remaining !== other.remaining) return one.remaining < other.remaining;
  return one.call.operation === other.call.operation && one.trace.progress > other.trace.progress;
}
