import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { filesBelow, isFile, isFolder } from "../../classpath/folder.js";
import { Problems } from "../../classpath/problem.js";
import { digest, type Store, touch } from "../../project/store.js";
import { ClassPathOnDisk } from "../../vm/classes/class-path.js";
import type { Contents } from "./contents.js";
import { MOST_ENTRIES, storedZip } from "./stored-zip.js";

/** A class path that `java` would take too, so that a witness can name it and a Java test can run on it. */
export interface RunPath {
  readonly entries: readonly string[];
  /** Those of the entries that were made for this run, and may not outlast it. Each is named by its content. */
  readonly made: readonly string[];
}

/**
 * Uses the user's folders and archives where they are. What they would not give as the check saw it goes into jars:
 * classes before them, and resources after them. In a jar no name is a path of the host's. @throws VmError
 */
export async function runPathOf(contents: Contents, release: number, store: Store): Promise<RunPath> {
  const asTheyAre = new ClassPathOnDisk([...contents.entries], release);
  const strays = [...contents.classes]
    .filter(([name, { origin }]) => asTheyAre.findClass(name)?.origin !== origin)
    .map(([name, entry]) => [`${name}.class`, () => entry.read()] as const);
  const [before, after] = [await jarsOf(strays, store), await jarsOf([...contents.resources], store)];
  return { entries: [...before, ...asTheyAre.entries, ...after], made: [...before, ...after] };
}

async function jarsOf(files: readonly (readonly [string, () => Buffer])[], store: Store): Promise<string[]> {
  const readable = files.flatMap(([name, read]) => {
    // A manifest would add to the class path, and speak for packages that are not its own.
    const content = /^META-INF\/(?:MANIFEST\.MF|INDEX\.LIST|[^/]*\.(?:SF|RSA|DSA|EC))$/i.test(name)
      ? undefined
      : new Problems().attempt(name, read);
    return content ? [[name, content] as const] : [];
  });
  const jars: string[] = [];
  for (let start = 0; start < readable.length; start += MOST_ENTRIES) {
    const bytes = storedZip(readable.slice(start, start + MOST_ENTRIES));
    const name = digest(bytes);
    const jar = join(store.shelf("classes"), `run-${name}`, `${name.slice(0, 16)}.jar`);
    touch(dirname(jar));
    if (!existsSync(jar) || !readFileSync(jar).equals(bytes)) {
      await store.inScratch((folder) => {
        writeFileSync(join(folder, "draft"), bytes);
        mkdirSync(dirname(jar), { recursive: true });
        renameSync(join(folder, "draft"), jar);
        return Promise.resolve();
      });
    }
    jars.push(jar);
  }
  return jars;
}

/** Stands for the places and the bytes of all that a program can read on the class path. */
export function digestOfPath({ entries }: RunPath, isIgnored: (file: string) => boolean): string {
  const hash = createHash("sha256");
  for (const entry of entries) {
    hash.update(`\0${entry}\0`);
    for (const file of isFolder(entry) ? filesBelow(entry, () => undefined) : [entry]) {
      if (isIgnored(file) || !isFile(file)) continue;
      const bytes = new Problems().attempt(file, () => readFileSync(file)) ?? Buffer.alloc(0);
      hash.update(`\0${relative(entry, file)}\0${bytes.length}\0`).update(bytes);
    }
  }
  return hash.digest("hex");
}
