import { type Coordinates, JAVA_BASES, nameOf, sourcesOf } from "../corpus.js";
import { javaBaseJar, type Jdk } from "../jdks.js";
import { download, jarOf } from "../maven.js";

/** A jar whose findings are judged. */
export interface Input {
  readonly name: string;
  readonly jar: string;
  /** `sample` where there are too many findings to label them all. */
  readonly labelled: "all" | "sample";
  /** The input whose label a finding takes if it has none of its own. */
  readonly labelledAs?: string;
}

export function libraryInputs(libraries: readonly Coordinates[], chosen: ReadonlySet<string>): Input[] {
  const wanted = libraries.filter((library) => chosen.has(nameOf(library)));
  // Interlint reads a sources jar that lies beside its input, and so does whoever labels a finding.
  download(wanted.flatMap((library) => [library, sourcesOf(library)]));
  return wanted.map((library) => ({ name: nameOf(library), jar: jarOf(library), labelled: "all" }));
}

export function javaBaseInputs(jdks: readonly Jdk[], chosen: ReadonlySet<string>): Input[] {
  return JAVA_BASES.filter(({ name }) => chosen.has(name)).flatMap(({ name, feature, labelledAs }): Input[] => {
    const jdk = jdks.find((candidate) => candidate.feature === feature);
    if (jdk) return [{ name, jar: javaBaseJar(jdk), labelled: "sample", labelledAs }];
    console.log(`${name} is left out, which changes the sample: name a JDK ${feature} with --jdk.\n`);
    return [];
  });
}
