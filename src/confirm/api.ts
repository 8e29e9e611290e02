import type { GatedResult } from "../gate/gate.js";
import type { InputOptions } from "../lint/options.js";
import { checkSettings, type ConfirmFindingsOptions, type ConfirmSettings } from "./batch/options.js";
import type { ConfirmResult } from "./batch/results.js";

export { type ConfirmFindingsOptions, type ConfirmSettings, OWN_FOLDER } from "./batch/options.js";
export {
  type ConfirmedFinding,
  type ConfirmResult,
  isConfirmed,
  isProof,
  type SavedProof,
  type Shard,
  type Verdict,
} from "./batch/results.js";
export type { JavaTest, Obstacle, Status } from "./confirmation.js";
export type { Driver } from "./driver.js";

/**
 * Tries to prove the findings of a check, which may have been through a baseline. `options` name that check's inputs.
 * @throws UsageError if the options make no sense, and VmError if there is no JDK that the VM can use.
 */
export async function confirmFindings(result: GatedResult, options: ConfirmFindingsOptions): Promise<ConfirmResult> {
  return (await import("./batch/confirm-findings.js")).confirmFindings(result, options);
}

/** Throws at once what `confirmFindings` would throw of its settings and its JDK, so that no check is made in vain. */
export async function ensureConfirmable(options: ConfirmSettings & Pick<InputOptions, "jdk" | "jobs">): Promise<void> {
  checkSettings(options);
  (await import("./batch/confirm-findings.js")).platformOf(options.jdk);
}
