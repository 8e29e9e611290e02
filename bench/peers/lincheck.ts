import { writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Coordinates } from "../corpus.js";
import { runJdkTool } from "../jdk-tool.js";
import type { Jdk } from "../jdks.js";
import { downloadProgram } from "../maven.js";
import { fruitless, runLimited, type Search, type Searcher } from "./search.js";

const VERSION = "3.7";
const LINCHECK: Coordinates = `org.jetbrains.lincheck:lincheck:${VERSION}`;
/** Without these, Lincheck starts a second JVM to attach its agent. */
const SELF_ATTACH = ["-Djdk.attach.allowAttachSelf=true", "-XX:+EnableDynamicAgentLoading"];

/** Lincheck's model checker for arbitrary code, with its default settings. */
export class Lincheck implements Searcher {
  /** Where it does best: on 25 it never switches at the fields of an object that threads share through a lambda. */
  static readonly JDK_FEATURE = 17;

  readonly name = "Lincheck";
  readonly description: string;
  private readonly java: readonly string[];

  constructor(jdk: Jdk, classes: string, scratch: string, mains: readonly string[]) {
    this.description =
      `Lincheck ${VERSION} on JDK ${jdk.version}, with \`runConcurrentTest\` and its default number of invocations. ` +
      "It only logs an exception of a thread other than the first, which counts as found when it is logged";
    const classPath = [scratch, classes, ...downloadProgram(LINCHECK)].join(delimiter);
    const sources = mains.map((main) => {
      const path = join(scratch, `${testOf(main)}.java`);
      writeFileSync(path, sourceOfTest(main));
      return path;
    });
    runJdkTool(jdk, "javac", ["-g", "-d", scratch, "-cp", classPath, ...sources]);
    this.java = [join(jdk.home, "bin", "java"), "-ea", ...SELF_ATTACH, "-cp", classPath];
  }

  async search(main: string): Promise<Search> {
    const logged = new RegExp(String.raw`^\[ERROR\].*\n\t(.*)\n(?:\t\t.*\n)*?\t\tat ${main}\b`, "m");
    const run = await runLimited([...this.java, testOf(main)], logged);
    const detail = (/LincheckAssertionError: \s*(.*)/.exec(run.errors) ?? logged.exec(run.errors))?.[1];
    return detail === undefined ? fruitless(run) : { outcome: "found", seconds: run.seconds, detail };
  }
}

function testOf(main: string): string {
  return `${main}UnderLincheck`;
}

/** Calls `main` directly, because Lincheck instruments classes as it meets calls to them. */
function sourceOfTest(main: string): string {
  return `public class ${testOf(main)} {
    public static void main(String[] args) {
        org.jetbrains.lincheck.Lincheck.runConcurrentTest(() -> {
            try {
                ${main}.main(args);
            } catch (Exception e) {
                throw new RuntimeException(e);
            }
        });
    }
}
`;
}
