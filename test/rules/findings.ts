import { check, type Finding, type Preset } from "../../src/index.js";

/** The findings in classes that must all be readable. */
export async function findingsIn(paths: string[], preset: Preset = "recommended") {
  const { findings, problems } = await check({ paths, preset });
  if (problems.length > 0) throw new Error(`the check had problems: ${JSON.stringify(problems)}`);
  return findings;
}

/** What a finding is about, apart from where it is. */
export function identities(findings: readonly Finding[]) {
  return findings.map(({ rule, subject }) => `${rule} ${subject}`).sort();
}

// Descriptors, and the names that javac makes up: lambda$run$0, access$000, this$0, val$x, Outer$1, <init>.
const COMPILER_NAME = /lambda\$|access\$|this\$|val\$|\$\d|<(cl)?init>|\bL[\w/$]+;|\([[BCDFIJSZ]*\)[[BCDFIJSVZ]/;

/** The texts in these findings that show a name which is not in the source. */
export function compilerNames(findings: readonly Finding[]) {
  return findings
    .flatMap((finding) => {
      const notes = [...finding.related, ...finding.flows.flatMap((flow) => flow.steps)];
      return [
        ...[finding.message, finding.label, finding.evidence ?? "", finding.fix, finding.location.member],
        ...finding.flows.map((flow) => flow.title),
        ...notes.flatMap((note) => [note.message, note.location.member]),
      ];
    })
    .filter((text) => COMPILER_NAME.test(text));
}
