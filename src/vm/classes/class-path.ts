import { readFileSync, statSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { FormatError } from "../../classfile/format-error.js";
import { classesIn, isClassName, readWithin } from "../../classpath/class-entries.js";
import { filesBelow, isFile, isFolder } from "../../classpath/folder.js";
import { expandWildcards, readClassFile } from "../../classpath/inputs.js";
import { LIMITS } from "../../classpath/limits.js";
import { Problems } from "../../classpath/problem.js";
import { readZip } from "../../classpath/zip.js";
import { placeAmong } from "../files/host-files.js";
import { VmError } from "../outcome.js";
import type { ApplicationClassPath, ClassSource, FoundClass } from "./class-source.js";

/** A name that stays below its folder on every platform. */
const PLAIN_NAME = /^[^./\\:\0]+(\/[^./\\:\0]+)*$/;

/** Folders and archives in the order of `java -cp`, with those that manifests add by `Class-Path`. */
export class ClassPathOnDisk implements ApplicationClassPath {
  readonly entries: string[] = [];
  private readonly sources: (ClassSource & { names(): string[] })[] = [];

  /** @throws VmError if an entry cannot be read. */
  constructor(
    paths: readonly string[],
    private readonly release: number,
  ) {
    const problems = new Problems();
    for (const path of expandWildcards(paths, problems)) problems.attempt(path, () => this.add(path, problems));
    const [first] = problems.list();
    if (first !== undefined) throw new VmError(`${first.file}: ${first.message}`);
  }

  findClass(name: string): FoundClass | undefined {
    for (const source of this.sources) {
      const found = source.findClass(name);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  classNames(): string[] {
    return [...new Set(this.sources.flatMap((source) => source.names()))].sort();
  }

  private add(path: string, problems: Problems): void {
    if (this.entries.includes(resolve(path))) return;
    const stats = statSync(path);
    this.entries.push(resolve(path));
    if (stats.isDirectory()) {
      this.sources.push({ findClass: (name) => inFolder(path, name, this.entries), names: () => namesInFolder(path) });
      return;
    }
    if (!stats.isFile() || path.endsWith(".class")) throw new FormatError("a class path takes folders and archives");
    const bytes = readFileSync(path);
    const classes = new Map(
      classesIn(path, bytes, problems, this.release)
        .reverse()
        .map((entry) => [entry.impliedName, entry]),
    );
    this.sources.push({
      findClass: (name) => classes.get(name),
      names: () => [...classes.keys()].flatMap((name) => name ?? []),
    });
    for (const added of addedByManifest(path, bytes)) problems.attempt(added, () => this.add(added, problems));
  }
}

function namesInFolder(folder: string): string[] {
  return [...filesBelow(folder, () => undefined)]
    .filter(isClassName)
    .map((file) => relative(folder, file).slice(0, -".class".length).replaceAll(sep, "/"));
}

/** A link counts only if it leads to somewhere on the class path. */
function inFolder(folder: string, name: string, entries: readonly string[]): FoundClass | undefined {
  const origin = join(folder, `${name}.class`);
  const exists = PLAIN_NAME.test(name) && isFile(origin) && placeAmong([folder, ...entries], origin) !== undefined;
  return exists ? { origin, read: () => readClassFile(origin) } : undefined;
}

/** A jar is untrusted and the class path is readable, so it may add only jars, and folders below its own. */
function addedByManifest(jar: string, bytes: Buffer): string[] {
  const manifest =
    manifestOf(bytes)
      ?.toString()
      .replace(/\r?\n /g, "") ?? "";
  const urls = /^Class-Path: (.*)$/im.exec(manifest)?.[1].trim().split(/ +/) ?? [];
  const home = pathToFileURL(join(dirname(resolve(jar)), "/")).href;
  return urls.flatMap((url) => {
    const href = URL.canParse(url, home) ? new URL(url, home).href : "";
    if (!href.startsWith("file:///") || /%(2f|5c|00|(?![\da-f]{2}))/i.test(href)) return [];
    const path = fileURLToPath(href);
    if (href.endsWith(".jar")) return isFile(path) ? path : [];
    const isBelow = href.startsWith(home) && href !== home && placeAmong([dirname(resolve(jar))], path) !== undefined;
    return isBelow && isFolder(path) ? path : [];
  });
}

export function manifestOf(jar: Buffer): Buffer | undefined {
  const entry = readZip(jar).find(({ name }) => name === "META-INF/MANIFEST.MF");
  return entry && readWithin(entry, LIMITS.entryBytes);
}
