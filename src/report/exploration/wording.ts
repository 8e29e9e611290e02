import type { Exploration, LocatedFailure, Replay, RunReport } from "../../explore/exploration.js";
import type { Coverage } from "../../explore/results.js";
import { count } from "../wording.js";

export interface WitnessNote {
  /** Where the witness was written. */
  readonly witnessFile?: string;
}

/** How many changed classes are named. */
const NAMED_CLASSES = 3;

/** What stands for a rule's id where a failure is shown as a finding. */
export const FAILURE_IDS: Readonly<Record<LocatedFailure["kind"], string>> = {
  exception: "uncaught-exception",
  deadlock: "deadlock",
  livelock: "livelock",
  exit: "exit-status",
  outcome: "no-serial-order",
};

/** Without what its id says already. */
export function failureMessage({ kind, message }: LocatedFailure): string {
  return kind === "deadlock" || kind === "livelock" ? message.replace(`${kind}: `, "") : message;
}

export function traceTitle({ failure, trace }: RunReport): string {
  const [stale, early] = ["stale-read", "early-wake"].map(
    (kind) => trace?.steps.filter((step) => step.kind === kind).length ?? 0,
  );
  // The search counts all three as preemptions.
  const amounts = {
    preemption: (trace?.preemptions ?? 0) - stale - early,
    "stale read": stale,
    "early wake-up": early,
  };
  const parts = Object.entries(amounts).flatMap(([noun, amount]) => (amount > 0 ? count(amount, noun) : []));
  const preemptions = parts.join(" and ") || "no preemption";
  return `${failure ? "The failing schedule" : "A schedule that shows it"}, with ${preemptions}`;
}

/** What was found and what was covered, a sentence or two to a line. */
export function conclusion(result: Exploration | Replay, { witnessFile }: WitnessNote = {}): string[] {
  if ("replay" in result) return replayConclusion(result);
  const { failure, findings, coverage } = result;
  const found = [failure && "1 failure", findings.length > 0 && count(findings.length, "finding")].filter(Boolean);
  const lead = `${found.join(" and ") || "No failure and no finding"} in ${count(coverage.schedules, "schedule")}.`;
  const word =
    witnessFile && (/^[\w./@%+=:,-]+$/.test(witnessFile) ? witnessFile : `'${witnessFile.replaceAll("'", "'\\''")}'`);
  return [lead, extent(coverage), ...(word ? [`Run it again with: interlint replay ${word}`] : [])];
}

function extent({ bound, isComplete, stoppedBy }: Coverage): string {
  if (isComplete) return "The search is complete: no other schedule can end differently.";
  const upTo = bound === 0 ? "no preemption" : `up to ${count(bound ?? 0, "preemption")}`;
  const covered =
    bound === undefined ? "No bound on preemptions was covered in full." : `It covered every schedule with ${upTo}.`;
  const reasons = {
    failure: "it stopped at the first failure",
    completion: "its strategy or bound leaves schedules out",
    budget: "it spent its budget, which --budget raises",
    interrupt: "it was interrupted",
    fault: "the VM could not go on",
  };
  return `The search was partial: ${reasons[stoppedBy]}.${stoppedBy === "failure" && bound === undefined ? "" : ` ${covered}`}`;
}

function replayConclusion({ replay: { shows, verdict, changes, departure } }: Replay): string[] {
  const { classes, jdk } = changes;
  const was = "rule" in shows ? `${shows.rule} on ${shows.subject}` : shows.signature;
  const more = classes.length > NAMED_CLASSES ? ` and ${classes.length - NAMED_CLASSES} more` : "";
  const verdicts = {
    same: `The witness still ${"rule" in shows ? `shows ${was}` : "fails"}.`,
    different: `The witness fails in another way. It showed ${was}.`,
    passes: `The witness no longer shows ${was}. That is one schedule; explore searches the others.`,
    unfinished: `The run could not be finished, so it is not known whether it still shows ${was}.`,
  };
  return [
    classes.length > 0 &&
      `${count(classes.length, "class has", "classes have")} changed since the witness was made: ${classes.slice(0, NAMED_CLASSES).join(", ")}${more}.`,
    jdk && `The JDK has changed since the witness was made, from ${jdk.was} to ${jdk.is}.`,
    departure
      ? `The schedule could be followed for only ${departure.after} of its ${count(departure.turns, "turn")}: ${departure.reason}.`
      : (classes.length > 0 || jdk) && "The schedule could still be followed.",
    verdicts[verdict],
  ].filter((line) => typeof line === "string");
}
