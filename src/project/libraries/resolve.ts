import type { Dependency, Pom } from "../maven/pom.js";
import type { PomReader } from "../maven/pom-reader.js";
import { compareVersions, type Coordinates, type LocalRepository, spell } from "./local-repository.js";

export interface Resolution {
  readonly direct: readonly Dependency[];
  /** Versions by `group:artifact`, which override what a library asks for. */
  readonly managed: ReadonlyMap<string, Dependency>;
  /** Of two versions of a library, Maven takes the nearer and Gradle the higher. */
  readonly winner: "nearest" | "highest";
  /** Also what libraries need only at run time, as tests and processors do. */
  readonly withRuntime: boolean;
  /** The project's own module of this name. Its libraries count, but its jar does not. */
  readonly moduleOf?: (dependency: Dependency) => Pom | undefined;
}

/** Follows dependencies through the POMs of the local repository, breadth first as Maven does. */
export function resolveLibraries(
  { direct, managed, winner, withRuntime, moduleOf }: Resolution,
  reader: PomReader,
): { files: string[]; missing: string[]; winners: Dependency[] } {
  const { repository } = reader;
  const chosen = new Map<string, { dependency: Dependency; file: string | undefined; isMissing: boolean }>();
  const queue = [...direct];
  for (const asked of queue) {
    const module = moduleOf?.(asked);
    const dependency = module ? asked : { ...asked, version: versionAtHand(asked, winner, repository) };
    const key = `${asked.group}:${asked.artifact}:${asked.classifier ?? ""}`;
    const rival = chosen.get(key)?.dependency;
    if (rival && (winner === "nearest" || compareVersions(dependency.version, rival.version) <= 0)) continue;
    const pom = module ?? reader.fromRepository(dependency);
    const file = module || asked.type === "pom" ? undefined : (asked.systemPath ?? repository.library(dependency));
    const needsNoFile = module !== undefined || asked.type === "pom" || pom?.packaging === "pom";
    chosen.set(key, { dependency, file, isMissing: file === undefined && !needsNoFile });
    for (const next of pom?.dependencies ?? []) {
      const isInherited = next.scope === "compile" || (withRuntime && next.scope === "runtime");
      if (!isInherited || next.isOptional || asked.exclusions.some((pattern) => isExcluded(next, pattern))) continue;
      const version = managed.get(`${next.group}:${next.artifact}`)?.version || next.version;
      queue.push({ ...next, version, exclusions: [...asked.exclusions, ...next.exclusions] });
    }
  }
  const all = [...chosen.values()];
  return {
    files: all.flatMap(({ file }) => file ?? []),
    winners: all.map(({ dependency }) => dependency),
    missing: all.filter(({ isMissing }) => isMissing).map(({ dependency }) => spell(dependency)),
  };
}

function isExcluded({ group, artifact }: Dependency, pattern: string): boolean {
  return [`${group}:${artifact}`, `${group}:*`, `*:${artifact}`, "*:*"].includes(pattern);
}

/** Settles a range, or a version that the build files do not tell, by what has been downloaded. */
function versionAtHand(asked: Coordinates, winner: Resolution["winner"], repository: LocalRepository): string {
  const isExact = /^\w[\w.+-]*(?<!\+)$/.test(asked.version) && !/^(latest|RELEASE$)/i.test(asked.version);
  if (isExact && (winner === "nearest" || repository.library(asked) !== undefined)) return asked.version;
  const fitting = repository
    .versionsOf(asked)
    .filter((version) => (isExact ? compareVersions(version, asked.version) > 0 : isInRange(version, asked.version)))
    .filter((version) => repository.library({ ...asked, version }) !== undefined);
  // Gradle downloads no jar for a version that lost to a higher one.
  return fitting.at(isExact ? -1 : 0) ?? asked.version;
}

function isInRange(version: string, range: string): boolean {
  if (range.endsWith("+")) return version.startsWith(range.slice(0, -1));
  const intervals = [...range.matchAll(/([[(])\s*([^\s,\])]*)\s*(?:,\s*([^\s,\])]*)\s*)?([\])])/g)];
  return (
    intervals.length === 0 ||
    intervals.some(([, open, low, high = low, close]) => {
      const [above, below] = [low ? compareVersions(version, low) : 1, high ? compareVersions(high, version) : 1];
      return (above > 0 || (above === 0 && open === "[")) && (below > 0 || (below === 0 && close === "]"));
    })
  );
}
