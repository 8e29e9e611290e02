import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { realPath } from "../../classpath/repository.js";
import type { Libraries } from "../model.js";
import { complaintOf, programIn, programOnPath, runProgram, ToolFailure } from "../process.js";

/** Writes a line for each file of each wanted configuration. It leaves out other modules, and so builds nothing. */
const INIT_SCRIPT = String.raw`
import org.gradle.api.artifacts.component.ProjectComponentIdentifier

def answers = new File(System.getenv("INTERLINT_ANSWERS"))
def wanted = System.getenv("INTERLINT_CONFIGURATIONS").split(",")
allprojects { module ->
  module.tasks.create("interlintDependencies").doLast {
    def lines = []
    wanted.findAll { module.configurations.findByName(it) != null }.each { name ->
      def say = { kind, value -> lines << [module.projectDir, name, kind, value].join("\t") + "\n" }
      def list = { kind, configuration ->
        if (configuration == null || !configuration.canBeResolved) return
        def artifacts = configuration.incoming.artifactView { view ->
          view.lenient(true)
          view.componentFilter { !(it instanceof ProjectComponentIdentifier) }
        }.artifacts
        artifacts.each { say(kind, it.file) }
        artifacts.failures.each { say("missing", it.message.readLines()[0]) }
      }
      def stem = name.replaceFirst(/[cC]ompileClasspath$/, "")
      def processors = stem ? [stem + "AnnotationProcessorClasspath", stem + "AnnotationProcessor"] : ["annotationProcessor"]
      say("known", "")
      list("classpath", module.configurations.getByName(name))
      list("processor", processors.findResult { module.configurations.findByName(it) })
    }
    answers.append(lines.join(""), "UTF-8")
  }
}
`;

export async function askGradle(
  top: string,
  configurations: readonly string[],
  scratch: string,
  signal: AbortSignal | undefined,
): Promise<(folder: string, configuration: string) => Libraries | undefined> {
  const program = programIn(top, "gradlew") ?? programOnPath("gradle");
  if (program === undefined) throw new ToolFailure("there is no gradlew in the project and no gradle on the PATH");
  const [script, answers] = [join(scratch, "interlint.gradle"), join(scratch, "answers.tsv")];
  writeFileSync(script, INIT_SCRIPT);
  writeFileSync(answers, "");
  const env = { ...process.env, INTERLINT_ANSWERS: answers, INTERLINT_CONFIGURATIONS: configurations.join(",") };
  // As properties, these are passed over by the versions of Gradle that do not know them.
  const off = ["configuration-cache", "unsafe.isolated-projects", "parallel"].map(
    (name) => `-Dorg.gradle.${name}=false`,
  );
  const words = ["--quiet", ...off, "--init-script", script, "interlintDependencies"];
  const outcome = await runProgram(program, words, { cwd: top, env, signal });
  if (outcome.status !== 0) throw new ToolFailure(complaintOf(outcome, /^\* (Where|What went wrong)/));
  const rows = readFileSync(answers, "utf8")
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split("\t"));
  const folders = new Map(rows.map(([folder]) => [folder, folder]));
  for (const folder of folders.keys()) folders.set(folder, realPath(folder));
  return (folder, configuration) => {
    const real = realPath(folder);
    const own = rows.filter((row) => folders.get(row[0]) === real && row[1] === configuration);
    const values = (kind: string): string[] => own.filter((row) => row[2] === kind).map((row) => row[3]);
    const files = (kind: string): string[] => values(kind).filter((file) => existsSync(file));
    const missing = values("missing").map((message) => /[\w.-]+:[\w.-]+:[\w.+-]*\w/.exec(message)?.[0] ?? message);
    return own.length === 0 ? undefined : { classpath: files("classpath"), processors: files("processor"), missing };
  };
}
