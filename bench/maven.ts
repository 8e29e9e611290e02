import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BenchError } from "./bench-error.js";
import { CACHE, cached, withStaging } from "./cache.js";
import { type Coordinates, nameOf } from "./corpus.js";

// Every download goes through the user's Maven, so that their mirrors, proxies and local repository apply.
const FOLDER = join(CACHE, "maven");
const PLUGIN: Coordinates = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1";

/** Where `download` puts an artifact. */
export function jarOf(artifact: Coordinates): string {
  return join(FOLDER, `${nameOf(artifact)}.jar`);
}

/** Fetches those of the artifacts that are not in the cache, without their dependencies, in one run of Maven. */
export function download(artifacts: readonly Coordinates[]): void {
  const missing = [...new Set(artifacts)].filter((artifact) => !existsSync(jarOf(artifact)));
  if (missing.length === 0) return;
  console.error(`Downloading ${missing.map(nameOf).join(", ")}`);
  const items = missing.map((artifact) => element("artifactItem", coordinateElements(artifact))).join("");
  const plugin = coordinateElements(PLUGIN) + element("configuration", element("artifactItems", items));
  withStaging((project) => {
    const output = runGoal(project, "copy", `<build><plugins><plugin>${plugin}</plugin></plugins></build>`);
    mkdirSync(FOLDER, { recursive: true });
    for (const artifact of missing) renameSync(join(output, `${nameOf(artifact)}.jar`), jarOf(artifact));
  });
}

/** The jars of a program: the artifact and all that it needs at run time. */
export function downloadProgram(artifact: Coordinates): string[] {
  const folder = cached(join(CACHE, "programs", nameOf(artifact)), (draft) => {
    console.error(`Downloading ${nameOf(artifact)} and its dependencies`);
    const dependencies = element("dependencies", element("dependency", coordinateElements(artifact)));
    withStaging((project) => renameSync(runGoal(project, "copy-dependencies", dependencies), draft));
  });
  return readdirSync(folder)
    .filter((name) => name.endsWith(".jar"))
    .sort()
    .map((name) => join(folder, name));
}

/** Runs a goal of the dependency plugin on a throwaway project, and returns the folder that it copied into. */
function runGoal(project: string, goal: string, body: string): string {
  const head = element("modelVersion", "4.0.0") + coordinateElements("interlint:bench:0") + element("packaging", "pom");
  writeFileSync(join(project, "pom.xml"), element("project", head + body));
  const { status, error, stdout, stderr } = spawnSync("mvn", ["--batch-mode", "--quiet", `${PLUGIN}:${goal}`], {
    cwd: project,
    encoding: "utf8",
    // There Maven is a batch file.
    shell: process.platform === "win32",
  });
  if (error) throw new BenchError(`cannot run mvn, which downloads the corpus: ${error.message}`);
  if (status !== 0) throw new BenchError(`Maven failed:\n${(stdout + stderr).trim()}`);
  return join(project, "target", "dependency");
}

function coordinateElements(artifact: Coordinates): string {
  const names = ["groupId", "artifactId", "version", "classifier"];
  return artifact
    .split(":")
    .map((value, index) => element(names[index], value))
    .join("");
}

function element(name: string, content: string): string {
  return `<${name}>${content}</${name}>`;
}
