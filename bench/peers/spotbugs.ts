import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { readZip } from "../../src/classpath/zip.js";
import { groupBy } from "../../src/program/group-by.js";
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

/** A field or method, with all that SpotBugs says of it. */
export interface Place {
  /** The binary name of the class and the member's name, as in the subject of one of Interlint's findings. */
  readonly subject: string;
  readonly patterns: readonly string[];
  /** Each as `file:line`. */
  readonly lines: readonly string[];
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
    const report = reportPath(name);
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

/** SpotBugs' XML report on a jar: the one in the cache if that will do, and otherwise a new one. */
export async function reportOn(name: string, jar: string, jdks: readonly Jdk[]): Promise<string> {
  const report = reportPath(name);
  if (!existsSync(report) || !isReportOn(readFileSync(report, "utf8"), jar)) {
    if (jdks.length === 0) throw new BenchError("SpotBugs needs a JDK, and none was found; name one with --jdk");
    console.error(`Running SpotBugs on ${name}`);
    await new SpotBugs(jdks[0]).run(name, jar);
  }
  return readFileSync(report, "utf8");
}

/** A report in the cache may be cut short, come from another SpotBugs, or be on another build of a JDK. */
export function isReportOn(xml: string, jar: string): boolean {
  return (
    xml.includes("</BugCollection>") &&
    elements(xml, "BugCollection").at(0)?.version === SPOTBUGS.split(":")[2] &&
    xml.includes(`${basename(jar)}</Jar>`)
  );
}

/** A finding is about the first field that it names; failing that its first method, and failing that its class. */
export function placesIn(xml: string): Place[] {
  const findings = [...xml.matchAll(/<BugInstance\s.*?<\/BugInstance>/gs)].map(([finding]) => {
    const [{ classname, name }] = ["Field", "Method", "Class"].flatMap((kind) => elements(finding, kind));
    // The lines inside these elements give the extent of a declaration.
    const rest = finding.replace(/<(Class|Method|Field|Type)\s[^>]*[^/]>.*?<\/\1>/gs, "");
    return {
      subject: name === undefined ? `${classname}` : `${classname}.${name}`,
      pattern: elements(finding, "BugInstance")[0].type ?? "",
      lines: elements(rest, "SourceLine").flatMap(({ sourcefile, start }) => (start ? `${sourcefile}:${start}` : [])),
    };
  });
  return groupBy(findings, ({ subject }) => subject).map((some) => ({
    subject: some[0].subject,
    patterns: [...new Set(some.map(({ pattern }) => pattern))].sort(),
    lines: [...new Set(some.flatMap(({ lines }) => lines))],
  }));
}

function reportPath(name: string): string {
  return join(CACHE, "spotbugs", `${name}.xml`);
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
    Object.fromEntries(
      [...attributes.matchAll(/(\w+)\s*=\s*"([^"]*)"/g)].map(([, key, value]) => [key, unescaped(value)]),
    ),
  );
}

/** Of the characters that XML escapes, a Java name holds only those of `<init>` and `<clinit>`. */
function unescaped(value: string): string {
  return value.replaceAll("&lt;", "<").replaceAll("&gt;", ">");
}
