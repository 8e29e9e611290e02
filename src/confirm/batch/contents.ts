import { readFileSync } from "node:fs";
import { basename, join, normalize, relative, resolve, sep } from "node:path";
import { parseClassFile } from "../../classfile/class-file.js";
import { ARCHIVE_NAME, type ClassEntry, classesIn, isClassName } from "../../classpath/class-entries.js";
import { filesBelow, isFile, isFolder } from "../../classpath/folder.js";
import { expandWildcards } from "../../classpath/inputs.js";
import { hasImageMagic } from "../../classpath/jimage.js";
import { Problems } from "../../classpath/problem.js";
import type { InputOptions } from "../../lint/options.js";
import { placeAmong } from "../../vm/files/host-files.js";
import { packedResources } from "./packed-resources.js";

/** What the inputs and their dependencies hold. What cannot be read is passed over, since the check has reported it. */
export class Contents {
  /** By name, each class as the check takes it: the first of that name. */
  readonly classes = new Map<string, ClassEntry>();
  readonly inputNames: readonly string[];
  /** The folders and archives that can stand on a class path as they are. */
  readonly entries = new Set<string>();
  /** The resources that none of those shows, by their names. */
  readonly resources = new Map<string, () => Buffer>();

  constructor(
    { paths, classpath = [], resources = [] }: InputOptions,
    /** Chooses among the classes of a multi-release jar. */
    private readonly release: number,
  ) {
    for (const folder of resources.filter(isFolder)) this.entries.add(resolve(folder));
    for (const path of [...new Set(paths.map((path) => normalize(path)))].sort()) this.add(resolve(path));
    this.inputNames = [...this.classes.keys()].sort();
    for (const path of expandWildcards(classpath, new Problems())) this.add(resolve(path));
  }

  private add(path: string): void {
    if (!isFolder(path)) return void this.addFile(path);
    // The VM takes the platform's classes from its own JDK.
    if (isFile(join(path, "lib", "modules")) && isFile(join(path, "release"))) return;
    const files = [...filesBelow(path, () => undefined)].filter((file) => !basename(file).startsWith("._"));
    const roots = new Set(files.filter(isClassName).flatMap((file) => this.addFile(file) ?? []));
    for (const root of roots) {
      if (`${root}${sep}`.startsWith(join(path, sep))) this.entries.add(root);
      // The folder is a package. Its root was not named, and so must not become readable.
      else
        for (const file of files.filter((file) => !isClassName(file) && placeAmong([path], file) !== undefined))
          this.addResource(relative(root, file).replaceAll(sep, "/"), () => readFileSync(file));
    }
    const archives = files.filter((file) => ARCHIVE_NAME.test(file));
    if (roots.size === 0 && archives.length === 0) this.entries.add(path);
    for (const archive of archives) this.addFile(archive);
  }

  /** For a class file that lies where its name says, gives the folder above its packages. */
  private addFile(file: string): string | undefined {
    const problems = new Problems();
    const bytes = isFile(file) ? problems.attempt(file, () => readFileSync(file)) : undefined;
    if (bytes === undefined || hasImageMagic(bytes)) return undefined;
    const found = classesIn(file, bytes, problems, this.release);
    const isLoose = found.length === 1 && found[0].impliedName === undefined;
    const name = isLoose ? problems.attempt(file, () => parseClassFile(bytes).name) : undefined;
    for (const entry of found) {
      const key = entry.impliedName ?? name;
      if (key !== undefined && !this.classes.has(key)) this.classes.set(key, entry);
    }
    if (isLoose) {
      const ending = `/${name}.class`.replaceAll("/", sep);
      return name !== undefined && file.endsWith(ending) ? file.slice(0, -ending.length) || sep : undefined;
    }
    if (problems.count > 0) return undefined;
    this.entries.add(file);
    for (const [name, read] of problems.attempt(file, () => packedResources(bytes)) ?? []) this.addResource(name, read);
    return undefined;
  }

  /** Every provider of a service counts, where of any other resource the first does. */
  private addResource(name: string, read: () => Buffer): void {
    const first = this.resources.get(name);
    if (first === undefined) this.resources.set(name, read);
    else if (name.startsWith("META-INF/services/"))
      this.resources.set(name, () => Buffer.concat([first(), Buffer.from("\n"), read()]));
  }
}
