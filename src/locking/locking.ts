import type { Analysis } from "../analysis/analysis.js";
import type { Inference } from "../inference/inference.js";

/** Facts about how locks are chosen, taken and released, and what gets out from under them. */
export class Locking {
  constructor(
    readonly analysis: Analysis,
    readonly inference: Inference,
  ) {}
}
