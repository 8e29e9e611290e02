import { statSync } from "node:fs";
import { expandWildcards } from "../classpath/inputs.js";
import { Problems } from "../classpath/problem.js";
import { Proofs } from "../inference/proofs.js";
import { binaryName } from "../program/names.js";
import { check } from "./check.js";
import { gatherFacts } from "./facts.js";
import type { Rule } from "./rule-api.js";

export interface FocusOptions {
  /** As for `java -cp`. Its folders are analysed, or its first archive if it has none. The rest are dependencies. */
  readonly classpath?: readonly string[];
  readonly jdk?: string;
}

interface Knowledge {
  readonly proved: string[];
  readonly flagged: { readonly class: string; readonly line: number }[];
}

/** What a search can take from the static analysis (Agarwal and others, *Optimized Run-Time Race Detection*). */
export async function findFocus({ classpath = [], jdk }: FocusOptions, rules: readonly Rule[]): Promise<Knowledge> {
  const entries = expandWildcards(classpath.length > 0 ? classpath : ["."], new Problems());
  const folders = entries.filter((entry) => statSync(entry, { throwIfNoEntry: false })?.isDirectory());
  const paths = folders.length > 0 ? folders : entries.slice(0, 1);
  const options = { paths, classpath: entries.filter((entry) => !paths.includes(entry)), jdk };
  const gathered = await gatherFacts(options, false);
  const { findings, problems } = await check(options, rules, () => Promise.resolve(gathered));
  const { analysis, program } = gathered.facts;
  const named = new Set(findings.map(({ subject }) => subject));
  const proofs = new Proofs(analysis, options.classpath.length === 0);
  // A class that could not be read may access any field.
  const isWhole = !problems.some(({ severity }) => severity === "error");
  const proved = (isWhole ? program.hierarchy.inputs : []).flatMap((type) =>
    type.fields.flatMap((field) => {
      const name = `${binaryName(type)}.${field.name}`;
      return !named.has(name) && type.fieldsNamed(field.name).length === 1 && proofs.isRaceFree(field) ? name : [];
    }),
  );
  const places = findings
    .flatMap(({ location, related }) => [location, ...related.map((note) => note.location)])
    .flatMap(({ class: type, line }) =>
      line === undefined ? [] : [[`${type}:${line}`, { class: type, line }] as const],
    );
  return { proved: proved.sort(), flagged: [...new Map(places).values()] };
}
