import { BenchError } from "../bench-error.js";
import { type Coordinates, JAVA_BASES, LIBRARIES, nameOf, TUNING_LIBRARIES, UNSEEN_LIBRARIES } from "../corpus.js";
import { findJdks } from "../jdks.js";
import { printComparison, surveySpotBugs } from "../judging/comparison.js";
import { javaBaseInputs, libraryInputs } from "../judging/inputs.js";
import { LabelTable } from "../judging/label-table.js";
import { countedIn, printSurvey, survey } from "../judging/survey.js";
import { requireLabels } from "../judging/unlabelled.js";
import type { Measure } from "../measure.js";

export const precision: Measure = {
  name: "precision",
  summary: "The `recommended` findings on the corpus by their labels, beside those of SpotBugs",
  subjects: [...LIBRARIES.map(nameOf), ...JAVA_BASES.map(({ name }) => name)],

  async run(chosen, options) {
    const [ourLabels, theirLabels] = [LabelTable.read("findings.tsv"), LabelTable.read("spotbugs.tsv")];
    const jdks = findJdks(options.jdks);
    const inputs = [...libraryInputs(LIBRARIES, chosen), ...javaBaseInputs(jdks, chosen)];
    if (inputs.length === 0) throw new BenchError("there is nothing left to measure");
    const ours = await survey(inputs, ourLabels, options.seed);
    printSurvey(ours);
    const theirs = await surveySpotBugs(ours, theirLabels, jdks);
    printComparison(ours, theirs);
    requireLabels([
      [ourLabels, countedIn(ours)],
      [theirLabels, [...theirs.census, ...theirs.samples.flatMap(([, places]) => places)]],
    ]);
  },
};

export const unseen = precisionOn("unseen", "libraries that the rules were never tuned on", UNSEEN_LIBRARIES);
export const tuning = precisionOn("tuning", "the other libraries that the rules were tuned on", TUNING_LIBRARIES);

/** Interlint alone, with the labels in the table that has the measure's name. */
function precisionOn(name: string, description: string, libraries: readonly Coordinates[]): Measure {
  return {
    name,
    summary: `The \`recommended\` findings by their labels, on ${description}`,
    subjects: libraries.map(nameOf),

    async run(chosen, { seed }) {
      const labels = LabelTable.read(`${name}.tsv`);
      const ours = await survey(libraryInputs(libraries, chosen), labels, seed);
      printSurvey(ours);
      requireLabels([[labels, countedIn(ours)]]);
    },
  };
}
