import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isFile } from "../../classpath/folder.js";
import { type LocalRepository, spell } from "../libraries/local-repository.js";
import type { Libraries } from "../model.js";
import { complaintOf, programIn, programOnPath, runProgram, ToolFailure } from "../process.js";
import type { Pom } from "./pom.js";

const PLUGIN = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1";
const CLASS_PATH_TYPES = ["jar", "test-jar", "bundle", "ejb", "ejb-client", "maven-plugin"];

/**
 * Has Maven print each module's dependency tree and download what is in it. Neither goal builds anything. So `resolve`
 * fails for a module that needs another, but only after it has downloaded the rest, and `--fail-never` goes on.
 */
export async function askMaven(
  top: string,
  modules: readonly Pom[],
  repository: LocalRepository,
  scratch: string,
  signal: AbortSignal | undefined,
): Promise<(module: Pom, isTest: boolean) => Omit<Libraries, "processors"> | undefined> {
  const program = programIn(top, "mvnw") ?? programOnPath("mvn");
  if (program === undefined) throw new ToolFailure("there is no mvnw in the project and no mvn on the PATH");
  const file = join(scratch, "trees.txt");
  const flags = [
    "--batch-mode",
    "--quiet",
    "--fail-never",
    "--threads=1",
    `-DoutputFile=${file}`,
    "-DappendOutput=true",
  ];
  const goals = [`${PLUGIN}:tree`, `${PLUGIN}:resolve`];
  const outcome = await runProgram(program, [...flags, ...goals], { cwd: top, signal });
  const trees = readTrees(isFile(file) ? readFileSync(file, "utf8") : "");
  if (trees.size === 0 || /Failed to execute goal \S+:tree|Failed to collect dependencies/.test(outcome.stdout)) {
    throw new ToolFailure(complaintOf(outcome, /\[(ERROR|FATAL)\]/));
  }
  const own = new Set(modules.map(({ group, artifact }) => `${group}:${artifact}`));
  return (module, isTest) => {
    const tree = trees.get(`${module.group}:${module.artifact}`);
    if (tree === undefined) return undefined;
    const found = tree.flatMap(([group, artifact, type, ...rest]) => {
      const [scope, version, classifier] = rest.toReversed();
      if (own.has(`${group}:${artifact}`) || !CLASS_PATH_TYPES.includes(type)) return [];
      if (!isTest && (scope === "test" || scope === "runtime")) return [];
      const coordinates = { group, artifact, version, classifier };
      const declared = module.dependencies.find((each) => each.group === group && each.artifact === artifact);
      return { name: spell(coordinates), file: declared?.systemPath ?? repository.library(coordinates) };
    });
    return {
      classpath: found.flatMap(({ file }) => file ?? []),
      missing: found.filter(({ file }) => file === undefined).map(({ name }) => name),
    };
  };
}

/** By module, the parts of each `group:artifact:type[:classifier]:version:scope` below it. */
function readTrees(text: string): Map<string, string[][]> {
  const trees = new Map<string, string[][]>();
  let current: string[][] = [];
  for (const line of text.split(/\r?\n/)) {
    const module = /^([\w.-]+:[\w.-]+):[\w-]+:\S+$/.exec(line)?.[1];
    const dependency = /^[| ]*[+\\]- (\S+)/.exec(line)?.[1];
    if (module !== undefined) trees.set(module, (current = []));
    else if (dependency !== undefined) current.push(dependency.split(":"));
  }
  return trees;
}
