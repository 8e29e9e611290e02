import { basename, extname } from "node:path";
import type { Problems } from "../../classpath/problem.js";
import type { Libraries, SourceSet } from "../model.js";
import type { Unit } from "../survey.js";
import type { Diagnostic } from "./javac.js";

const LISTED = 10;
const LANGUAGES: Readonly<Record<string, string>> = { ".kt": "Kotlin", ".scala": "Scala", ".groovy": "Groovy" };

/** Sources that could not be brought up to date. */
export interface Setback {
  readonly units: readonly Unit[];
  readonly cause: string;
  /** Ways out other than building, each to follow "or". */
  readonly remedies?: readonly string[];
  readonly diagnostics?: readonly Diagnostic[];
}

export function notJava(units: readonly Unit[], { buildCommand }: SourceSet): Setback {
  const languages = [...new Set(units.map(({ file }) => LANGUAGES[extname(file)]))].join(" or ");
  const remedies = [
    ...(units.some(({ file, content }) => file !== content) ? ["first stage or stash what is not staged"] : []),
    ...(/gradle/.test(buildCommand) && units.some(({ built }) => built.length > 0)
      ? ["add --rerun-tasks if Gradle finds nothing to do"]
      : []),
  ];
  return { units, cause: `Interlint does not compile ${languages}`, remedies };
}

export function describeMissing({ missing }: Libraries): string {
  return missing.length === 0 ? "" : ` (not in the local repository: ${listed(missing, 3)})`;
}

interface Circumstances {
  /** Some of the sources were to be reported on, and are not just dependencies. */
  readonly isChecked: boolean;
  /** The project's top folder, unless that is where the user is. */
  readonly elsewhere: string | undefined;
  /** Gives a file's name in reports. */
  readonly nameOf: (file: string) => string;
  readonly problems: Problems;
}

/** Says which classes are stale, why they stay so, and what to run. */
export function reportSetback(
  { units, cause, remedies = [], diagnostics = [] }: Setback,
  { buildCommand }: SourceSet,
  { isChecked, elsewhere, nameOf, problems }: Circumstances,
): void {
  const severity = isChecked ? "error" : "warning";
  for (const { file, line, message } of diagnostics) problems[severity](`${nameOf(file)}:${line}`, message);
  const classNames = (isBuilt: boolean): string[] =>
    units
      .filter(({ built }) => built.length > 0 === isBuilt)
      .map(({ file, packagePath }) =>
        [...packagePath.split("/"), basename(file, extname(file))].filter(Boolean).join("."),
      );
  const states = [
    [classNames(true), "out of date"],
    [classNames(false), "not built"],
  ] as const;
  const state = states
    .filter(([names]) => names.length > 0)
    .map(([names, what]) => `${listed(names, LISTED)} ${names.length === 1 ? "is" : "are"} ${what}`)
    .join("; ");
  const advice = [
    buildCommand === "" ? "Compile the sources" : `Run \`${buildCommand}\`${elsewhere ? ` in ${elsewhere}` : ""}`,
    ...remedies,
  ].join(", or ");
  const culprit = units.find(({ file }) => file === diagnostics.at(0)?.file) ?? units[0];
  problems[severity](nameOf(culprit.file), `${isChecked ? "not checked: " : ""}${state}, and ${cause}. ${advice}`);
}

function listed(names: readonly string[], limit: number): string {
  return names.slice(0, limit).join(", ") + (names.length > limit ? ` and ${names.length - limit} more` : "");
}
