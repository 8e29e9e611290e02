import { binaryName } from "../../program/names.js";
import type { Program } from "../../program/program.js";
import type { Finding, Level } from "../finding.js";
import { Fingerprints } from "../fingerprints.js";
import { unknownWord } from "../spelling.js";
import type { Directive } from "./directives.js";
import type { SourceDirectives } from "./suppressions.js";
import { UNUSED_SUPPRESSION } from "./unused-rule.js";

export interface RuleNames {
  readonly known: readonly string[];
  /** Those that ran to the end. Of any other, nobody knows what it would have reported. */
  readonly ran: ReadonlySet<string>;
  /** Some plugin was not loaded, or did not finish. */
  readonly isPartial: boolean;
}

/** Why a directive can never have an effect, if it cannot. */
function faultOf({ fault, rules, isOurs }: Directive, { known, isPartial }: RuleNames): string | undefined {
  if (fault !== undefined || !isOurs || rules === "all") return fault;
  const [id] = rules;
  if (known.includes(id) || (isPartial && id.includes("/"))) return undefined;
  return unknownWord("rule", id, known, '"interlint explain" lists the rules, and a reason goes after "--"');
}

/** The faulty directives of a file. The words of a reason that lacks its "--" are one fault, and not one each. */
export function faultsIn({ directives }: SourceDirectives, names: RuleNames): Map<Directive, string> {
  const faults = new Map<Directive, string>();
  const lines = new Set<number>();
  for (const directive of directives) {
    const fault = lines.has(directive.at.line) ? undefined : faultOf(directive, names);
    if (fault === undefined) continue;
    faults.set(directive, fault);
    lines.add(directive.at.line);
  }
  return faults;
}

export function unusedSuppressions(
  files: readonly SourceDirectives[],
  used: ReadonlySet<Directive>,
  names: RuleNames,
  level: Level,
  { hierarchy, names: spelling }: Program,
): Finding[] {
  const fingerprints = new Fingerprints();
  return files.flatMap((file) => {
    const faults = faultsIn(file, names);
    const type = hierarchy.topLevel(file.type);
    return file.directives.flatMap((directive): Finding | [] => {
      const { rules, isOurs, at } = directive;
      const fault = faults.get(directive);
      const hasRun = rules === "all" ? !names.isPartial : names.ran.has(rules[0]);
      if (fault === undefined && (!isOurs || !hasRun || used.has(directive))) return [];
      const what = rules === "all" ? "finding" : `finding of ${rules[0]}`;
      return {
        rule: UNUSED_SUPPRESSION.id,
        level,
        message:
          fault === undefined
            ? `This suppression is unused: there is no ${what} here.`
            : `This suppression has no effect: ${fault}${fault.endsWith("?") ? "" : "."}`,
        fix: fault === undefined ? "Remove it." : "Correct it, or remove it.",
        subject: binaryName(type),
        fingerprint: fingerprints.next([UNUSED_SUPPRESSION.id, type.name, String(rules)].join("\0")),
        location: {
          file: file.path,
          ...at,
          snippet: file.lines[at.line - 1],
          class: binaryName(type),
          member: spelling.type(type.name),
        },
        label: "suppresses nothing",
        related: [],
        flows: [],
      };
    });
  });
}
