import type { Arguments } from "./arguments.js";
import type { Option } from "../command.js";
import { oneOf } from "./suggest.js";

const FAIL_ON = ["findings", "confirmed", "failure"] as const;
export type FailOn = (typeof FAIL_ON)[number];

export const FAIL_ON_OPTION: Option = [
  "--fail-on <what>",
  "findings, as check does; confirmed, for a failure or a race; or failure (default: findings)",
];

export function readFailOn(args: Arguments): FailOn {
  return oneOf("value of --fail-on", args.value("failOn") ?? "findings", FAIL_ON);
}

/** Whether a finding with this status fails a run that is gated on proof. */
export function failsOnProof(failOn: FailOn, status: string | undefined): boolean {
  return status === "failure" || (status === "race" && failOn === "confirmed");
}
