import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { readZip } from "../../src/classpath/zip.js";
import { BenchError } from "../bench-error.js";
import { CACHE } from "../cache.js";
import { type Coordinates, nameOf } from "../corpus.js";
import type { Jdk } from "../jdks.js";
import { downloadProgram } from "../maven.js";
import { type Cost, costOf } from "../process-cost.js";

const SPOTBUGS: Coordinates = "com.github.spotbugs:spotbugs:4.10.5";
const CATEGORY = "MT_CORRECTNESS";

export interface SpotBugsRun extends Cost {
  readonly findings: number;
  /** How often a detector gave up on a class or method, which SpotBugs logs and gets over. */
  readonly analysisErrors: number;
}

/** SpotBugs at its default effort and the JVM's default heap, with only the detectors that report on concurrency. */
export class SpotBugs {
  readonly detectors: readonly string[];
  private readonly jars = downloadProgram(SPOTBUGS);

  constructor(private readonly jdk: Jdk) {
    const core = this.jars.find((jar) => basename(jar) === `${nameOf(SPOTBUGS)}.jar`);
    const plugin = core && readZip(readFileSync(core)).find(({ name }) => name === "findbugs.xml");
    this.detectors = plugin ? concurrencyDetectors(plugin.read().toString()) : [];
    if (this.detectors.length === 0) throw new BenchError(`${nameOf(SPOTBUGS)} lists no ${CATEGORY} detectors`);
  }

  get description(): string {
    return `${nameOf(SPOTBUGS)} on Java ${this.jdk.version}, with its ${this.detectors.length} ${CATEGORY} detectors`;
  }

  /** Analyses a jar, and leaves the findings in the cache as `spotbugs/<name>.xml`. */
  async run(name: string, jar: string): Promise<SpotBugsRun> {
    const report = join(CACHE, "spotbugs", `${name}.xml`);
    mkdirSync(dirname(report), { recursive: true });
    rmSync(report, { force: true });
    const java = [join(this.jdk.home, "bin", "java"), "-cp", this.jars.join(delimiter)];
    // SpotBugs itself adds the first-pass detectors that these need, from its ordering constraints.
    const options = ["-visitors", this.detectors.join(","), "-bugCategories", CATEGORY, `-xml=${report}`];
    const title = `SpotBugs on ${name}`;
    const { seconds, mebibytes } = await costOf(
      title,
      [...java, "edu.umd.cs.findbugs.FindBugs2", ...options, jar],
      [0],
    );
    const xml = readFileSync(report, "utf8");
    if (!(Number(elements(xml, "FindBugsSummary").at(0)?.referenced_classes) > 0)) {
      throw new BenchError(`${title} analysed no class; see ${report}`);
    }
    const findings = elements(xml, "BugInstance").length;
    return { seconds, mebibytes, findings, analysisErrors: Number(elements(xml, "Errors").at(0)?.errors ?? 0) };
  }
}

/** The detectors in findbugs.xml that are on by default and report a pattern of the category. */
function concurrencyDetectors(xml: string): string[] {
  const patterns = elements(xml, "BugPattern").filter(({ category }) => category === CATEGORY);
  const types = new Set(patterns.map(({ type }) => type));
  return elements(xml, "Detector")
    .filter(({ disabled }) => disabled !== "true")
    .filter(({ reports = "" }) => reports.split(",").some((type) => types.has(type.trim())))
    .map((detector) => detector.class?.split(".").at(-1) ?? "");
}

/** The attributes of each element with this name. SpotBugs' files need no more of XML than that. */
function elements(xml: string, name: string): Partial<Record<string, string>>[] {
  const tags = xml.replace(/<!--.*?-->/gs, "").matchAll(new RegExp(`<${name}(\\s[^>]*)>`, "g"));
  return [...tags].map(([, attributes]) =>
    Object.fromEntries([...attributes.matchAll(/(\w+)\s*=\s*"([^"]*)"/g)].map(([, key, value]) => [key, value])),
  );
}
