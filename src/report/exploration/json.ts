import type { Exploration, Replay } from "../../explore/exploration.js";
import { printableJson } from "../escape.js";
import type { WitnessNote } from "./wording.js";
import { version } from "../tool.js";

/** Raised when a field goes away or changes its meaning; not when one is added. */
const FORMAT_VERSION = 1;

export function formatExplorationJson(result: Exploration | Replay, { witnessFile }: WitnessNote = {}): string {
  return printableJson({
    version: FORMAT_VERSION,
    tool: { name: "interlint", version },
    ...result,
    witness: witnessFile,
  });
}
