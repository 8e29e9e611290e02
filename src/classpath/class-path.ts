import { ACC_MODULE } from "../classfile/access-flags.js";
import { type ClassFile, NEWEST_VERSION, parseClassFile } from "../classfile/class-file.js";
import type { ClassEntry } from "./class-entries.js";
import { causeOf, type Problems } from "./problem.js";

export interface LoadedClass {
  readonly file: ClassFile;
  entry: ClassEntry;
}

/** The classes of one run: the inputs, parsed at once, and the dependencies, parsed when first named. */
export class ClassPath {
  /** In the order of their names. */
  readonly inputs: readonly LoadedClass[];
  /** By name, what the run has asked of the dependencies, found or not. */
  readonly consulted = new Map<string, LoadedClass | undefined>();
  private readonly dependencies = new Map<string, ClassEntry>();
  /** By origin. */
  private readonly parsed = new Map<string, LoadedClass>();
  private readonly parsedBefore: ReadonlyMap<string, LoadedClass> | undefined;

  constructor(
    inputs: readonly ClassEntry[],
    dependencies: readonly ClassEntry[],
    private readonly problems: Problems,
    onProgress?: (done: number, total: number) => void,
    /** A class that has the same place and the same bytes as in this one is the same object. */
    earlier?: ClassPath,
  ) {
    this.parsedBefore = earlier?.parsed;
    const byName = new Map<string, LoadedClass>();
    const shadowed = new Map<string, LoadedClass[]>();
    const descriptors: ClassEntry[] = [];
    inputs.forEach((entry, index) => {
      onProgress?.(index, inputs.length);
      const loaded = this.load(entry);
      if (loaded === undefined) return;
      if (loaded.file.access & ACC_MODULE) {
        descriptors.push(entry);
        return;
      }
      const first = byName.get(loaded.file.name);
      if (first === undefined) byName.set(loaded.file.name, loaded);
      else if (!first.file.pool.bytes.equals(loaded.file.pool.bytes)) {
        const others = shadowed.get(entry.container);
        if (others) others.push(loaded);
        else shadowed.set(entry.container, [loaded]);
      }
    });
    this.inputs = [...byName.keys()].sort().map((name) => byName.get(name) as LoadedClass);
    if (byName.size === 0) {
      for (const { origin } of descriptors) problems.error(origin, "it describes a module, and holds no code");
    }
    for (const [container, [{ file }, ...others]] of shadowed) {
      const also = others.length > 0 ? `, and likewise ${others.length} more` : "";
      const winner = byName.get(file.name)?.entry.origin ?? "";
      problems.warning(
        container,
        `duplicate class ${file.name.replaceAll("/", ".")}: ${winner} is checked instead${also}`,
      );
    }
    this.noteNewerVersions();
    for (const entry of dependencies) {
      const name = entry.impliedName ?? this.load(entry)?.file.name;
      if (name !== undefined && !this.dependencies.has(name)) this.dependencies.set(name, entry);
    }
  }

  dependency(name: string): LoadedClass | undefined {
    const entry = this.dependencies.get(name);
    const loaded = entry && this.load(entry);
    const found = loaded?.file.name === name ? loaded : undefined;
    this.consulted.set(name, found);
    return found;
  }

  private load(entry: ClassEntry): LoadedClass | undefined {
    try {
      const known = this.parsed.get(entry.origin) ?? this.parsedBefore?.get(entry.origin);
      const bytes = known?.entry === entry ? known.file.pool.bytes : entry.read(known?.file.pool.bytes);
      const loaded = known?.file.pool.bytes.equals(bytes) ? known : { file: parseClassFile(bytes), entry };
      // The old entry would keep the whole of the old archive in memory.
      loaded.entry = entry;
      this.parsed.set(entry.origin, loaded);
      return loaded;
    } catch (error) {
      this.problems.error(entry.origin, causeOf(error));
      return undefined;
    }
  }

  private noteNewerVersions(): void {
    const newer = this.inputs.filter(({ file }) => file.version > NEWEST_VERSION);
    if (newer.length === 0) return;
    const others = newer.length > 1 ? `, and likewise ${newer.length - 1} more` : "";
    this.problems.warning(
      newer[0].entry.origin,
      `class file version ${newer[0].file.version} is newer than ${NEWEST_VERSION} (Java ${NEWEST_VERSION - 44})` +
        `${others}; checking anyway`,
    );
  }
}
