import { readFileSync, writeFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { readZip } from "../../src/classpath/zip.js";
import { BenchError } from "../bench-error.js";
import { CACHE, cached } from "../cache.js";
import { type Coordinates, nameOf } from "../corpus.js";
import { runJdkTool } from "../jdk-tool.js";
import type { Jdk } from "../jdks.js";
import { download, downloadProgram, jarOf } from "../maven.js";
import { fruitless, runLimited, type Search, type Searcher } from "./search.js";

const VERSION = "0.9.2";
const CORE: Coordinates = `org.pastalab.fray:fray-core:${VERSION}`;
const CLASS_AGENT: Coordinates = `org.pastalab.fray.instrumentation:fray-instrumentation-agent:${VERSION}`;
const JLINK_PLUGIN: Coordinates = `org.pastalab.fray.instrumentation:fray-instrumentation-jdk:${VERSION}`;
const NATIVE_AGENT: Coordinates = `org.pastalab.fray:fray-jvmti-linux-x8664:${VERSION}`;
const NATIVE_LIBRARY = "libjvmti.so";
/** The packages of java.base that Fray reaches into by reflection. */
const OPENED = ["java.io", "java.lang", "java.lang.reflect", "java.util", "java.util.concurrent.atomic", "sun.nio.ch"];

/** Fray's own launcher, on a JDK that it has instrumented beforehand. */
export class Fray implements Searcher {
  /** The only one that this version instruments. */
  static readonly JDK_FEATURE = 25;
  static readonly runsHere = process.platform === "linux" && process.arch === "x64";

  readonly name = "Fray";
  readonly description =
    `Fray ${VERSION} with its default random scheduler and \`--sleep-as-yield\`, on the same JDK, instrumented beforehand. ` +
    "It switches threads only at synchronisation, so a bug that needs a switch within a data race is outside its scope";
  private readonly java: readonly string[];

  constructor(
    jdk: Jdk,
    private readonly classes: string,
    private readonly scratch: string,
  ) {
    download([CLASS_AGENT, NATIVE_AGENT]);
    this.java = [
      join(instrumented(jdk), "bin", "java"),
      "-ea",
      `-agentpath:${nativeAgent()}`,
      `-javaagent:${jarOf(CLASS_AGENT)}`,
      ...OPENED.map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
      ...["-cp", downloadProgram(CORE).join(delimiter)],
    ];
  }

  async search(main: string): Promise<Search> {
    const target = ["--run-config", "cli", "--clazz", main, "--method", "main", "--classpath", this.classes];
    // Without the first option, Fray misses a bug that a sleep only makes unlikely.
    const options = ["--sleep-as-yield", "--output", join(this.scratch, "fray")];
    const run = await runLimited([...this.java, "org.pastalab.fray.core.MainKt", ...target, ...options]);
    const detail = /\[INFO\]: Error: (.*)/.exec(run.output + run.errors)?.[1];
    if (detail === undefined || detail.includes("FrayInternalError")) return fruitless(run);
    return { outcome: "found", seconds: run.seconds, detail };
  }
}

function instrumented(jdk: Jdk): string {
  return cached(join(CACHE, "fray", `jdk-${jdk.version}-${VERSION}`), (draft) => {
    const jars = downloadProgram(JLINK_PLUGIN);
    const plugin = jars.find((jar) => basename(jar) === `${nameOf(JLINK_PLUGIN)}.jar`);
    if (plugin === undefined) throw new BenchError(`${nameOf(JLINK_PLUGIN)} is not among its own jars`);
    console.error(`Instrumenting JDK ${jdk.version} for Fray`);
    runJdkTool(jdk, "jlink", [
      `-J-javaagent:${plugin}`,
      `-J--module-path=${jars.join(delimiter)}`,
      `-J--class-path=${jars.join(delimiter)}`,
      "-J--add-modules=org.pastalab.fray.instrumentation.jdk",
      // A JDK without jmods cannot link all of its modules, since jdk.jlink is one of them (JEP 493).
      "--add-modules=java.se,jdk.unsupported",
      "--release-info=add:IMPLEMENTOR=Fray",
      "--fray-instrumentation",
      `--output=${draft}`,
    ]);
  });
}

function nativeAgent(): string {
  return cached(join(CACHE, "fray", `${VERSION}-${NATIVE_LIBRARY}`), (draft) => {
    const library = readZip(readFileSync(jarOf(NATIVE_AGENT))).find(({ name }) => name === NATIVE_LIBRARY);
    if (library === undefined) throw new BenchError(`${nameOf(NATIVE_AGENT)} holds no ${NATIVE_LIBRARY}`);
    writeFileSync(draft, library.read());
  });
}
