import type { Analysis } from "../analysis/analysis.js";
import type { Inference } from "../inference/inference.js";

/** Facts about how objects are set up and made visible to other threads. */
export class Publication {
  constructor(
    readonly analysis: Analysis,
    readonly inference: Inference,
  ) {}
}
