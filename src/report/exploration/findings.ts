import type { Exploration, LocatedFailure, Replay } from "../../explore/exploration.js";
import type { CheckResult, Finding, RuleInfo } from "../../lint/finding.js";
import { Fingerprints } from "../../lint/fingerprints.js";
import { FAILURE_IDS } from "./wording.js";

const SUMMARIES: Readonly<Record<LocatedFailure["kind"], readonly [summary: string, ...cwe: number[]]>> = {
  exception: ["Under some schedule, an exception or a failed assertion ends a thread", 362],
  deadlock: ["Under some schedule, threads wait for ever", 833],
  livelock: ["Under some schedule, a thread spins for ever", 835],
  exit: ["Under some schedule, the program exits with a status other than 0", 362],
  outcome: ["Under some schedule, calls give what no serial order of them gives", 362],
};
const FIX = "Run the witness with `interlint replay`, and rule out the order of steps that it shows.";

/** The result as `check`'s formats take it. The failure comes first, as a finding. `known` describes the rules. */
export function asCheckResult(result: Exploration | Replay, known: readonly RuleInfo[] = []): CheckResult {
  const { failure, fault, main } = result;
  const findings = [...(failure ? [asFinding(failure, main)] : []), ...result.findings];
  const rules = [...new Set(findings.map(({ rule }) => rule))].map((id): RuleInfo => {
    const [summary, ...cwe] = failure && id === FAILURE_IDS[failure.kind] ? SUMMARIES[failure.kind] : [id];
    const docs = {
      summary,
      what: `${summary}.`,
      why: "It happened in a run of the program.",
      example: "",
      fix: FIX,
      fixed: "",
    };
    return known.find((rule) => rule.id === id) ?? { id, preset: "none", level: "error", cwe, docs };
  });
  const isInterrupted = "coverage" in result && result.coverage.stoppedBy === "interrupt";
  const stops = fault ? [fault.message] : isInterrupted ? ["the search was interrupted"] : [];
  const problems = [...result.problems, ...stops.map((message) => ({ severity: "error", file: "", message }) as const)];
  return { findings, rules, problems, classes: 0 };
}

function asFinding({ kind, message, signature, location, threads }: LocatedFailure, main: string): Finding {
  const rule = FAILURE_IDS[kind];
  const [className] = main.split("#");
  const file = `${className.replace(/\$.*/, "").replaceAll(".", "/")}.java`;
  return {
    rule,
    level: "error",
    message,
    fix: FIX,
    subject: main,
    fingerprint: new Fingerprints().next([rule, main, signature].join("\0")),
    location: location ?? { file, class: className, member: className.slice(className.lastIndexOf(".") + 1) },
    label: threads
      .slice(0, 3)
      .map(({ name, state }) => `"${name}" ${state}`)
      .join("; "),
    related: [],
    flows: [],
  };
}
