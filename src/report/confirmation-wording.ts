import { type ConfirmedFinding, isProof, type SavedProof, STATUSES, type Verdict } from "../confirm/batch/results.js";
import type { Status } from "../confirm/confirmation.js";
import { count } from "./wording.js";

/** How many outcomes of serial orders are spelt out. JSON and SARIF have them all. */
const SERIAL_OUTCOMES = 4;

export const STATUS_LABELS: Readonly<Record<Status, string>> = {
  failure: "confirmed failure",
  race: "confirmed race",
  "not-reproduced": "not reproduced",
  "not-run": "not run",
};

/** Such as `Confirmed race: both threads write size.` */
export function verdictSentence({ status, reason }: Verdict): string {
  const label = STATUS_LABELS[status];
  return `${label[0].toUpperCase()}${label.slice(1)}: ${reason}${/[.!?]$/.test(reason) ? "" : "."}`;
}

/** What was seen, against what serial orders give. */
export function comparison({ seen, serial = [] }: SavedProof): [term: string, text: string][] {
  const left = serial.length - SERIAL_OUTCOMES;
  const outcomes = [...serial.slice(0, SERIAL_OUTCOMES), ...(left > 0 ? [count(left, "more outcome")] : [])];
  return [
    ...(seen === undefined ? [] : [["seen", seen] as [string, string]]),
    ...outcomes.map((text, index): [string, string] => [index === 0 ? "serial" : "or", text]),
  ];
}

/** The files of a proof, as they are used. */
export function proofFiles({ files }: SavedProof): [term: string, text: string][] {
  const quoted = (path: string): string =>
    /^[\w./][\w./+-]*$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;
  return [
    ...(files?.witness ? [["replay", `interlint replay ${quoted(files.witness)}`] as [string, string]] : []),
    ...(files?.test ? [["test", files.test] as [string, string]] : []),
  ];
}

export function scheduleTitle({ main, preemptions, memory }: SavedProof): string {
  const model = memory === "weak" ? ", and a stale read that the Java memory model allows" : "";
  return `${main === undefined ? "" : `${main} with `}${count(preemptions, "preemption")}${model}`;
}

/** For the formats that have no room for a schedule. */
export function briefVerdict(verdict: Verdict | undefined): string[] {
  if (verdict === undefined) return [];
  const details = isProof(verdict) ? comparison(verdict) : [];
  return [
    verdictSentence(verdict),
    ...details.map(([term, text]) => `${term[0].toUpperCase()}${term.slice(1)}: ${text}`),
  ];
}

/** Such as `2 confirmed (1 failure, 1 race), 1 not reproduced, 4 not run.` Absent if nothing was to be confirmed. */
export function tally(statuses: readonly (Status | undefined)[]): string | undefined {
  if (statuses.every((status) => status === undefined)) return undefined;
  const [failures, races, unproved, unrun] = STATUSES.map(
    (status) => statuses.filter((each) => each === status).length,
  );
  const kinds = [failures > 0 && count(failures, "failure"), races > 0 && count(races, "race")].filter(Boolean);
  const parts = [
    `${failures + races} confirmed${kinds.length > 0 ? ` (${kinds.join(", ")})` : ""}`,
    unproved > 0 && `${unproved} not reproduced`,
    unrun > 0 && `${unrun} not run`,
  ];
  return `${parts.filter(Boolean).join(", ")}.`;
}

/** A witness is left to its own file, as it names paths of this machine. */
export function withoutWitness(finding: ConfirmedFinding): object {
  const { confirmation } = finding;
  return isProof(confirmation) ? { ...finding, confirmation: { ...confirmation, witness: undefined } } : finding;
}
