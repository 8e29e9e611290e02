import type {
  Finding,
  InferResult,
  InputOptions,
  Problem,
  Progress,
  RuleInfo,
  SourceMember,
  Verdict,
} from "../../index.js";
import type { Root } from "../roots.js";
import type { Place, Snapshot } from "../snapshot.js";

/** What an analysis thread does. All of it is plain data. */
export interface Jobs {
  check: { request: CheckRequest; answer: Checked | Refused };
  describe: { request: DescribeRequest; answer: Description[] };
  confirm: { request: ConfirmRequest; answer: Confirmed | Unconfirmable };
}

export type Job = { [Kind in keyof Jobs]: { kind: Kind; request: Jobs[Kind]["request"] } }[keyof Jobs];

export type Reply =
  | { readonly kind: "progress"; readonly progress: Progress }
  | { readonly kind: "answer"; readonly answer: Jobs[keyof Jobs]["answer"] };

export interface CheckRequest {
  readonly root: Root;
  readonly runsProjectCode: boolean;
}

export interface PlacedFinding {
  readonly finding: Finding;
  readonly rule: RuleInfo | undefined;
  readonly place: Place;
  readonly related: readonly { readonly place: Place; readonly message: string }[];
  /** Every file that it names, also on the way to an access. */
  readonly files: readonly string[];
}

export interface PlacedProblem extends Problem {
  /** Where it names a line, as a compile error does. */
  readonly place?: Place;
}

export interface Checked {
  readonly kind: "checked";
  readonly findings: readonly PlacedFinding[];
  readonly problems: readonly PlacedProblem[];
  /** The sources that could not be compiled. */
  readonly stale: readonly string[];
  readonly watched: readonly string[];
  /** What the config asks to run, and was not allowed to. */
  readonly withheld: readonly string[];
  readonly inputs: InputOptions;
  /** Where the paths in findings start. */
  readonly base: string;
}

/** The config, or something that it names, makes no sense. */
export interface Refused {
  readonly kind: "refused";
  readonly message: string;
  readonly place: Place | undefined;
  readonly watched: readonly string[];
}

export interface DescribeRequest {
  readonly inputs: InputOptions;
  readonly files: readonly string[];
}

/** What was inferred of the classes in one file. */
export interface Description {
  readonly source: Snapshot;
  readonly members: readonly SourceMember[];
  readonly result: InferResult;
}

export interface ConfirmRequest extends Pick<Checked, "inputs" | "base"> {
  readonly finding: Finding;
}

export interface Confirmed {
  readonly verdict: Verdict;
  /** The schedule of a proof. A step has no place if its source is not on disk. */
  readonly steps: readonly { readonly place: Place | undefined; readonly message: string }[];
  /** The proof as the command line prints it. */
  readonly proofFile?: string;
}

/** No attempt could be made, as when there is no JDK. */
export interface Unconfirmable {
  readonly refusal: string;
}
