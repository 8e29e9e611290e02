import { homedir } from "node:os";
import { join } from "node:path";
import { isFile } from "../../classpath/folder.js";
import { foldersIn, namesIn } from "../paths.js";
import { stampOf } from "../store.js";

export interface Coordinates {
  readonly group: string;
  readonly artifact: string;
  readonly version: string;
  readonly classifier?: string;
}

export function spell({ group, artifact, version }: Coordinates): string {
  return [group, artifact, version].filter(Boolean).join(":");
}

export function compareVersions(a: string, b: string): number {
  // The end of a version sorts after a qualifier such as "-rc1", and before a further number.
  const sortable = (version: string): string => `${version.replace(/[.-](?=[a-z])/gi, " ")} zz`;
  return sortable(a).localeCompare(sortable(b), "en", { numeric: true });
}

/** What Maven and Gradle have downloaded before. It is only read. */
export class LocalRepository {
  /** The stamp of each file and folder that an answer depended on; null if it was not there. */
  readonly consulted = new Map<string, string | null>();
  readonly gradle = join(process.env.GRADLE_USER_HOME || join(homedir(), ".gradle"), "caches/modules-2/files-2.1");

  constructor(readonly maven: string) {}

  find(coordinates: Coordinates, extension: string): string | undefined {
    const { group, artifact, version, classifier } = coordinates;
    if (![group, artifact, version, classifier ?? "none"].every(isName)) return undefined;
    const name = `${artifact}-${version}${classifier && extension !== "pom" ? `-${classifier}` : ""}.${extension}`;
    const inMaven = this.consult(join(this.maven, ...group.split("."), artifact, version, name));
    if (isFile(inMaven)) return inMaven;
    // Gradle keeps each file in a folder that is named after its hash.
    return foldersIn(this.consult(join(this.gradle, group, artifact, version)))
      .map((folder) => join(folder, name))
      .find(isFile);
  }

  /** The jar, or else the Android archive. */
  library(coordinates: Coordinates): string | undefined {
    return this.find(coordinates, "jar") ?? this.find(coordinates, "aar");
  }

  /** The highest first. */
  versionsOf({ group, artifact }: Coordinates): string[] {
    if (!isName(group) || !isName(artifact)) return [];
    const folders = [join(this.maven, ...group.split("."), artifact), join(this.gradle, group, artifact)];
    const names = folders.flatMap((folder) => namesIn(this.consult(folder)));
    return [...new Set(names)]
      .filter((name) => !/\.(xml|sha1|properties)$/.test(name))
      .sort((a, b) => compareVersions(b, a));
  }

  private consult(path: string): string {
    this.consulted.set(path, stampOf(path) ?? null);
    return path;
  }
}

function isName(text: string): boolean {
  return /^\w[\w.+-]*$/.test(text);
}
