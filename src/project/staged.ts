import { basename, join, sep } from "node:path";
import { isFile } from "../classpath/folder.js";
import type { Problems } from "../classpath/problem.js";
import { realPath, repositoryRoot } from "../classpath/repository.js";
import { UsageError } from "../lint/options.js";
import { isWithin, pathFrom } from "./paths.js";
import type { Plan } from "./plan.js";
import { complaintOf, programOnPath, runProgram } from "./process.js";
import { SOURCE_NAME } from "./source-files.js";
import type { Store } from "./store.js";
import { Tree } from "./tree.js";

const BUILD_FILE_NAME = /^(pom\.xml|.*\.gradle(\.kts)?|gradle\.properties|.*\.versions\.toml|lombok\.config)$/;

const NO_PROGRAM = /(^|\/)(resources|buildSrc|build-logic|\.mvn|src\/(it|\w*[tT]est\w*))\//;

export interface Index {
  readonly tree: Tree;
  /** Absolute: the sources that the commit would add or change. */
  readonly staged: readonly string[];
}

/** Reads git's index, and changes neither it nor the working tree. In a hook, `GIT_INDEX_FILE` says which index. */
export async function readIndex(root: string, store: Store, signal: AbortSignal | undefined): Promise<Index> {
  const top = repositoryRoot(root);
  if (top === undefined) throw new UsageError(`--staged needs a git repository, and ${root} lies in none`);
  const program = programOnPath("git");
  if (program === undefined) throw new UsageError("--staged needs git, which is not on the PATH");
  const env = { ...process.env, GIT_OPTIONAL_LOCKS: "0" };
  const git = async (words: readonly string[], input?: string): Promise<string[]> => {
    const outcome = await runProgram(program, words, { cwd: top, env, input, signal });
    if (outcome.status !== 0) throw new UsageError(`git ${words[0]} failed: ${complaintOf(outcome, /^fatal/)}`);
    return outcome.stdout.split("\0").filter(Boolean);
  };
  const changed = (filter: string, ...flags: string[]): Promise<string[]> =>
    git(["diff", ...flags, "--name-only", "-z", "--no-renames", "--ignore-submodules", `--diff-filter=${filter}`]);
  const isSource = (name: string): boolean => SOURCE_NAME.test(name);
  const [staged, unmerged, edited, onlyAnnounced, untracked] = await Promise.all([
    changed("AMT", "--cached"),
    changed("U", "--cached"),
    changed("MDT"),
    changed("A"),
    git(["ls-files", "-z", "--others", "--exclude-standard"]),
  ]);
  if (unmerged.length > 0) throw new UsageError(`${unmerged[0]} has a merge conflict, so nothing is staged for it`);

  const differences = new Map<string, string | null>();
  for (const name of [...untracked, ...onlyAnnounced].filter(isSource)) differences.set(join(top, name), null);
  const wanted = edited.filter((name) => isSource(name) || BUILD_FILE_NAME.test(basename(name)));
  if (wanted.length > 0) {
    const copies = store.temporaryFolder();
    await git(["checkout-index", "-z", "--stdin", `--prefix=${copies}${sep}`], `${wanted.join("\0")}\0`);
    for (const name of wanted) differences.set(join(top, name), isFile(join(copies, name)) ? join(copies, name) : null);
  }
  return { tree: new Tree(differences), staged: staged.filter(isSource).map((name) => join(realPath(top), name)) };
}

/** The plans that check a staged source. One that no module owns gets a warning, lest its commit pass for checked. */
export function plansFor(staged: readonly string[], plans: readonly Plan[], problems: Problems): Plan[] {
  const projects = plans.flatMap(({ project }) => project ?? []);
  const sets = [
    ...projects.flatMap((project) => project.sets),
    ...plans.flatMap(({ surveys }) => surveys.map(({ set }) => set)),
  ];
  const roots = sets.flatMap((set) => set.roots);
  for (const file of staged.filter((each) => !roots.some((root) => isWithin(each, root)))) {
    const top = projects.find((project) => isWithin(file, project.top))?.top;
    if (top === undefined || NO_PROGRAM.test(pathFrom(top, file))) continue;
    problems.warning(file, "not checked: it lies in no source folder of the build");
  }
  const files = new Set(staged);
  return plans.filter(({ checked }) => [...checked].some(({ file }) => files.has(file)));
}
