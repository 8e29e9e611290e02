import type { Analysis } from "../analysis/analysis.js";
import type { Inference } from "../inference/inference.js";

/** Facts about waiting, notifying, blocking and interrupts. */
export class Signalling {
  constructor(
    readonly analysis: Analysis,
    readonly inference: Inference,
  ) {}
}
