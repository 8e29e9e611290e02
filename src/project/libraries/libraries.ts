import { existsSync, readFileSync } from "node:fs";
import type { Problems } from "../../classpath/problem.js";
import type { LibrariesBySet, Project } from "../model.js";
import { ToolFailure } from "../process.js";
import { digest, keyOf, stampOf, type Store } from "../store.js";
import type { Tree } from "../tree.js";

interface Context {
  readonly store: Store;
  readonly tree: Tree;
  readonly problems: Problems;
  readonly runsBuildTool: boolean;
  readonly announce: (phase: string) => void;
  readonly signal: AbortSignal | undefined;
}

interface OfflineAnswer {
  readonly libraries: LibrariesBySet;
  readonly consulted: readonly (readonly [string, string | null])[];
}

interface ToolAnswer {
  readonly libraries: LibrariesBySet;
  readonly expiresAt: number | undefined;
}

/** In milliseconds. A download that failed may succeed later, but should not be waited for in every run. */
const RETRY_AFTER = 5 * 60_000;

/** The libraries of each source set. An answer is kept for as long as the build files say the same. */
export async function librariesOf(project: Project, context: Context): Promise<LibrariesBySet> {
  const { store, tree, problems } = context;
  const { maven, gradle } = project.repository;
  const contents = project.buildFiles.map((file) => [
    file,
    tree.has(file) && digest(readFileSync(tree.contentOf(file))),
  ]);
  const key = keyOf(
    maven,
    gradle,
    contents,
    project.localLibraries,
    project.sets.map(({ id }) => id),
  );
  if (context.runsBuildTool) {
    try {
      return await fromBuildTool(project, `asked-${key}`, context);
    } catch (error) {
      if (!(error instanceof ToolFailure)) throw error;
      problems.error(project.buildFiles[0], `${project.tool} did not tell the dependencies: ${error.message}`);
    }
  }
  const kept = store.read<OfflineAnswer>(`offline-${key}`);
  if (kept?.consulted.every(([path, stamp]) => (stampOf(path) ?? null) === stamp) && isAtHand(kept.libraries)) {
    return kept.libraries;
  }
  const libraries = await project.resolveOffline();
  store.write(`offline-${key}`, { libraries, consulted: [...project.repository.consulted] } satisfies OfflineAnswer);
  return libraries;
}

async function fromBuildTool(project: Project, key: string, context: Context): Promise<LibrariesBySet> {
  const { store, announce, signal } = context;
  const kept = store.read<ToolAnswer>(key);
  if (kept !== undefined && isAtHand(kept.libraries) && Date.now() < (kept.expiresAt ?? Infinity))
    return kept.libraries;
  announce(`asking ${project.tool} for the dependencies`);
  const libraries = await store.inScratch((folder) => project.askBuildTool(folder, signal));
  const isComplete = Object.values(libraries).every(({ missing }) => missing.length === 0);
  store.write(key, { libraries, expiresAt: isComplete ? undefined : Date.now() + RETRY_AFTER } satisfies ToolAnswer);
  return libraries;
}

function isAtHand(libraries: LibrariesBySet): boolean {
  const files = Object.values(libraries).flatMap(({ classpath, processors }) => [...classpath, ...processors]);
  return [...new Set(files)].every((file) => existsSync(file));
}
