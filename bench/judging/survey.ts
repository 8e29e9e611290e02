import type { Finding } from "../../src/lint/finding.js";
import { groupBy } from "../../src/program/group-by.js";
import { findingsIn } from "../findings.js";
import type { Input } from "./inputs.js";
import type { Judged, LabelTable, Reported } from "./label-table.js";
import { sampleOf } from "./sample.js";
import { type Group, printTally } from "./tally.js";

/** Interlint's `recommended` findings on some inputs, with their labels. */
export interface Survey {
  readonly inputs: readonly Input[];
  readonly seed: string;
  readonly findings: readonly Judged[];
  /** Those on the inputs that are labelled in full. */
  readonly census: readonly Judged[];
  readonly sample: readonly Judged[];
}

export async function survey(inputs: readonly Input[], table: LabelTable, seed: string): Promise<Survey> {
  const findings: Judged[] = [];
  const census: Judged[] = [];
  for (const { name, jar, labelled, labelledAs } of inputs) {
    console.error(`Checking ${name}`);
    const claims = (await findingsIn([jar], "recommended")).map((finding) => claimOf(name, finding));
    const judged = table.judge(claims, labelledAs);
    findings.push(...judged);
    if (labelled === "all") census.push(...judged);
  }
  return { inputs, seed, findings, census, sample: sampleOf(findings, seed) };
}

function claimOf(library: string, { rule, subject, location: { file, line }, message }: Finding): Reported {
  return { library, kind: rule, subject, detail: `${line === undefined ? file : `${file}:${line}`}: ${message}` };
}

/** The findings that a figure rests on. The sample comes first, since its labels matter most. */
export function countedIn({ sample, census }: Survey): Judged[] {
  return [...new Set([...sample, ...census])];
}

export function printSurvey({ inputs, seed, findings, census, sample }: Survey): void {
  const from = (some: readonly Judged[], name: string): Judged[] => some.filter(({ library }) => library === name);
  const byLibrary = inputs.map(({ name, labelled }): Group => {
    if (labelled === "all") return [name, from(census, name)];
    return [`${name}, those in the sample of its ${from(findings, name).length}`, from(sample, name)];
  });
  printTally("Input", "Findings", byLibrary);
  const byRule = groupBy(census, ({ kind }) => kind).sort((a, b) => b.length - a.length);
  printTally("Rule", "Findings", [
    ...byRule.map((some): Group => [some[0].kind, some]),
    ["all, on the libraries", census],
    [`sample of every input, seed ${seed}`, sample],
  ]);
}
