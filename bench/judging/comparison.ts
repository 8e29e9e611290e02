import { groupBy } from "../../src/program/group-by.js";
import type { Jdk } from "../jdks.js";
import { placesIn, reportOn } from "../peers/spotbugs.js";
import { printTable } from "../table.js";
import { type Claim, type Judged, type LabelTable, LABELS } from "./label-table.js";
import { sampleOf } from "./sample.js";
import type { Survey } from "./survey.js";
import { type Group, printTally, withLabel } from "./tally.js";

/** SpotBugs' places on the inputs of a survey, with their labels. */
export interface PeerSurvey {
  /** Those on the inputs that are labelled in full. */
  readonly census: readonly Judged[];
  /** One for each of the other inputs. */
  readonly samples: readonly Group[];
}

export interface Overlap {
  readonly both: readonly Judged[];
  readonly oursAlone: readonly Judged[];
  readonly theirsAlone: readonly Judged[];
}

export async function surveySpotBugs(
  { inputs, seed }: Survey,
  table: LabelTable,
  jdks: readonly Jdk[],
): Promise<PeerSurvey> {
  const census: Judged[] = [];
  const samples: Group[] = [];
  // An input that borrows its labels is nearly the same code as the one that lends them.
  for (const { name, jar, labelled } of inputs.filter(({ labelledAs }) => labelledAs === undefined)) {
    const places = table.judge(
      placesIn(await reportOn(name, jar, jdks)).map(({ subject, patterns, lines }) => ({
        library: name,
        kind: patterns.join(","),
        subject,
        detail: lines.join(" "),
      })),
    );
    if (labelled === "all") census.push(...places);
    else samples.push([`SpotBugs on ${name}, a sample of its ${places.length}`, sampleOf(places, seed, placeOf)]);
  }
  return { census, samples };
}

export function printComparison(ours: Survey, theirs: PeerSurvey): void {
  const ourPlaces = asPlaces(ours.census);
  printTally("Tool", "Places", [
    ["Interlint on the libraries", ourPlaces],
    ["SpotBugs on the libraries", theirs.census],
    ...theirs.samples,
  ]);
  const { both, oursAlone, theirsAlone } = overlapOf(ourPlaces, theirs.census);
  printTable(
    ["Bugs in the libraries, found by", "Places"],
    [
      ["both", both.length],
      ["Interlint alone", oursAlone.length],
      ["SpotBugs alone", theirsAlone.length],
    ],
  );
  if (theirsAlone.length > 0) console.log();
  for (const place of theirsAlone) console.log(`SpotBugs alone: ${placeOf(place)}`);
}

/** One finding for each place, as SpotBugs' are counted: the one with the gravest label. */
export function asPlaces(findings: readonly Judged[]): Judged[] {
  const rank = ({ label }: Judged): number => (label === undefined ? LABELS.length : LABELS.indexOf(label));
  return groupBy(findings, placeOf).map((some) => some.toSorted((a, b) => rank(a) - rank(b))[0]);
}

/** A tool that names the place of a bug for another, untrue reason has not found that bug. */
export function overlapOf(ours: readonly Judged[], theirs: readonly Judged[]): Overlap {
  const [ourBugs, theirBugs] = [ours, theirs].map((places) => withLabel(places, "bug"));
  const isIn = (bugs: readonly Judged[], bug: Judged): boolean => bugs.some((each) => placeOf(each) === placeOf(bug));
  return {
    both: ourBugs.filter((bug) => isIn(theirBugs, bug)),
    oursAlone: ourBugs.filter((bug) => !isIn(theirBugs, bug)),
    theirsAlone: theirBugs.filter((bug) => !isIn(ourBugs, bug)),
  };
}

function placeOf({ library, subject }: Claim): string {
  return `${library} ${subject}`;
}
