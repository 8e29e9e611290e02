import type { Finding, Preset } from "../../src/lint/finding.js";
import { type Coordinates, fixedRelease, KNOWN_BUGS, type KnownBug, nameOf } from "../corpus.js";
import { findingsIn, locationsIn } from "../findings.js";
import { download, jarOf } from "../maven.js";
import type { Measure } from "../measure.js";
import { printTable } from "../table.js";

const PRESETS: readonly Preset[] = ["recommended", "strict"];

interface Verdict {
  /** Reported in the release that has the bug, and not in the one that fixes it, if there is one. */
  readonly isFound: boolean;
  readonly text: string;
}

export const knownBugs: Measure = {
  name: "known-bugs",
  summary: "Whether a finding names the place of a known bug, and none does once it is fixed",
  subjects: KNOWN_BUGS.map(({ release }) => nameOf(release)),

  async run(chosen) {
    const bugs = KNOWN_BUGS.filter(({ release }) => chosen.has(nameOf(release)));
    download(bugs.flatMap((bug) => [bug.release, fixedRelease(bug) ?? [], bug.alongside ?? []].flat()));
    const rows: string[][] = [];
    const found = PRESETS.map(() => 0);
    for (const bug of bugs) {
      console.error(`Checking ${nameOf(bug.release)}`);
      const place = `${bug.class.split(".").at(-1)}.${bug.member}`;
      const row = [nameOf(bug.release), place, bug.kind + (bug.report ? ` (${bug.report})` : "")];
      for (const [index, preset] of PRESETS.entries()) {
        const { isFound, text } = await verdictOn(bug, preset);
        row.push(text);
        if (isFound) found[index]++;
      }
      rows.push(row);
    }
    rows.push(["found, and gone where fixed", "", "", ...found.map((count) => `${count} of ${bugs.length}`)]);
    printTable(["Release", "Where", "Bug", ...PRESETS], rows);
  },
};

async function verdictOn(bug: KnownBug, preset: Preset): Promise<Verdict> {
  const rules = await rulesNaming(bug, bug.release, preset);
  if (rules.length === 0) return { isFound: false, text: "missed" };
  const fixed = fixedRelease(bug);
  if (fixed === undefined) return { isFound: true, text: rules.join(", ") };
  const isGone = (await rulesNaming(bug, fixed, preset)).length === 0;
  return { isFound: isGone, text: `${rules.join(", ")}; ${isGone ? "gone" : "still reported"} in ${bug.fixedIn}` };
}

async function rulesNaming(bug: KnownBug, release: Coordinates, preset: Preset): Promise<string[]> {
  const findings = await findingsIn((bug.alongside ? [release, bug.alongside] : [release]).map(jarOf), preset);
  const naming = findings.filter((finding) => namesBug(finding, bug) && (bug.rules?.includes(finding.rule) ?? true));
  return [...new Set(naming.map(({ rule }) => rule))].sort();
}

export function namesBug(finding: Finding, bug: KnownBug): boolean {
  return finding.subject === `${bug.class}.${bug.member}` || locationsIn(finding, bug.class, bug.member).length > 0;
}
