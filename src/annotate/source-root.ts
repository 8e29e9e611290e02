import { existsSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { filesBelow } from "../classpath/folder.js";
import { Problems } from "../classpath/problem.js";
import { candidateOnDisk } from "../classpath/source-index.js";
import type { Parse } from "./parser.js";
import { GUARDED_BY, readUnit, type Unit } from "./unit.js";

export interface Package {
  readonly name: string;
  readonly folder: string;
}

/** A source in the default package makes its folder a root, and that may be a home folder. */
const FILE_LIMIT = 100_000;

/** The folder at the top of a file's package, or the file's own if the folders do not follow the package. */
export function rootOf(file: string, packageName: string): string {
  const folder = dirname(file);
  const suffix = join(sep, ...packageName.split("."));
  return packageName !== "" && folder.endsWith(suffix) ? folder.slice(0, -suffix.length) || sep : folder;
}

/** The Java files that are taken to be compiled together. */
export class SourceRoot {
  /** Of the files that mention `GuardedBy`. */
  readonly units: Unit[] = [];
  private readonly packages = new Map<string, Package>();

  constructor(folder: string, parse: Parse) {
    let seen = 0;
    for (const file of filesBelow(folder, () => undefined)) {
      if (++seen > FILE_LIMIT) break;
      // A file that cannot be read only has no say in the flavour.
      const content = file.endsWith(".java") ? candidateOnDisk(file, new Problems()).read() : undefined;
      const name = content?.packagePath.replaceAll("/", ".") ?? "";
      if (content === undefined || rootOf(file, name) !== folder) continue;
      this.packages.set(name, { name, folder: dirname(file) });
      if (content.text.includes(GUARDED_BY))
        this.units.push(parse(content.text, (root) => readUnit(root, content.text)));
    }
  }

  /** The packages where a `GuardedBy.java` would serve `users`, the shallowest first. */
  homesFor(users: readonly Package[]): Package[] {
    const depth = ({ name }: Package): number => (name === "" ? 0 : name.split(".").length);
    const served = (home: Package): number => users.filter(({ name }) => `${name}.`.startsWith(`${home.name}.`)).length;
    // Nothing can be imported from the default package.
    const isReachable = (home: Package): boolean => home.name !== "" || users.every(({ name }) => name === "");
    return [...users, ...this.packages.values()]
      .filter((home) => isReachable(home) && !existsSync(join(home.folder, `${GUARDED_BY}.java`)))
      .sort((a, b) => depth(a) - depth(b) || served(b) - served(a) || (a.name < b.name ? -1 : 1));
  }
}
