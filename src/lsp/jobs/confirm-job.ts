import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { confirmFindings, formatText, isProof, type Progress, UsageError, VmError } from "../../index.js";
import type { Confirmed, ConfirmRequest, Unconfirmable } from "./jobs.js";
import { Placer } from "./placing.js";

/** Tries to prove one finding. The proof goes into the cache, so that nothing appears in the project. */
export async function confirmFinding(
  { finding, inputs, base }: ConfirmRequest,
  onProgress: (progress: Progress) => void,
  signal: AbortSignal,
): Promise<Confirmed | Unconfirmable> {
  const checked = { findings: [finding], problems: [], rules: [], classes: 1 };
  const proofs = inputs.cache && join(inputs.cache, "proofs");
  try {
    const result = await confirmFindings(checked, { ...inputs, proofs, onProgress, signal });
    const verdict = result.findings[0].confirmation!;
    if (!isProof(verdict)) return { verdict, steps: [] };
    const { trace, files } = verdict;
    const placer = new Placer({ base, options: inputs });
    const steps = trace.steps.map(({ thread, text, location }) => ({
      place: location && placer.at(location),
      message: `${trace.threads[thread]}: ${text}`,
    }));
    // The text's last paragraph is the summary of a run.
    const text = formatText(result).replace(/\n[^\n]*\n$/, "");
    const beside = files?.witness ?? files?.test;
    return { verdict, steps, proofFile: beside && written(join(dirname(beside), "proof.txt"), text) };
  } catch (error) {
    if (error instanceof UsageError || error instanceof VmError) return { refusal: error.message };
    throw error;
  }
}

function written(file: string, text: string): string | undefined {
  try {
    writeFileSync(file, text);
    return file;
  } catch {
    return undefined;
  }
}
