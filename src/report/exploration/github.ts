import type { Exploration, Replay } from "../../explore/exploration.js";
import { printable } from "../escape.js";
import { asCheckResult } from "./findings.js";
import { conclusion, type WitnessNote } from "./wording.js";
import { workflowCommands } from "../github.js";

/** Workflow commands for the failure and the findings; then what was covered. */
export function formatExplorationGithub(result: Exploration | Replay, options: WitnessNote = {}): string {
  return `${[...workflowCommands(asCheckResult(result)), ...conclusion(result, options).map(printable)].join("\n")}\n`;
}
