import * as fs from "node:fs";
import { basename, delimiter, dirname, join, parse, posix } from "node:path";
import { parseClassFile } from "../../classfile/class-file.js";
import { filesBelow } from "../../classpath/folder.js";
import { decodeSource } from "../../classpath/source-text.js";
import { indexBy } from "../../program/group-by.js";
import { foldersUp, pathFrom } from "../paths.js";
import { ToolFailure } from "../process.js";
import { digest, keyOf, readRecord, type Store, touch, writeRecord } from "../store.js";
import { isClassFile, type Source } from "../survey.js";
import type { Tree } from "../tree.js";
import { argumentFileText, type Diagnostic, type Javac, runJavac } from "./javac.js";
import { shapeOf } from "./shape.js";

/** All that one run of javac depends on, apart from its sources. */
export interface Setup {
  readonly javac: Javac;
  readonly flags: readonly string[];
  readonly encoding: string | undefined;
  readonly classpath: readonly string[];
  /** Absent if no processor is to run. */
  readonly processorPath: readonly string[] | undefined;
  /** The class path starts with an earlier batch of the same source set. */
  readonly hasBase: boolean;
  /** Stands for all of the above, with the content of what lies on the paths. */
  readonly key: string;
}

interface Manifest {
  readonly hasBase: boolean;
  /** By file. `shape` stands for what its classes show to other sources. */
  readonly sources: Readonly<Record<string, { hash: string; shape: string; classes: string[] }>>;
  /** The classes that processors added. */
  readonly generated: readonly string[];
  /** The hash of every class file. */
  readonly hashes: Readonly<Record<string, string>>;
}

/** What one run of javac made: an entry of the cache, which never changes. Class files are named from `folder`. */
export interface Batch extends Manifest {
  readonly key: string;
  readonly folder: string;
}

export class CompileErrors extends Error {
  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super("javac found errors");
  }
}

/** Without Lombok such a source may well compile, but lacks the locks that its annotations stand for. */
export class NeedsLombok extends Error {}

/** Absent if there is no such entry, or it is damaged. */
export function openBatch(store: Store, key: string): Batch | undefined {
  const entry = join(store.shelf("classes"), key);
  const manifest = readRecord<Manifest>(join(entry, "manifest"));
  const folder = join(entry, "classes");
  const isIntact = ([name, hash]: [string, string]): boolean => {
    try {
      return digest(fs.readFileSync(join(folder, name))) === hash;
    } catch {
      return false;
    }
  };
  if (manifest === undefined || !Object.entries(manifest.hashes).every(isIntact)) return undefined;
  touch(entry);
  return { ...manifest, key, folder };
}

/** Compiles into the cache, unless the same sources have been compiled in the same way before. */
export class Batches {
  constructor(
    private readonly store: Store,
    private readonly tree: Tree,
    private readonly announce: (phase: string) => void,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** @throws CompileErrors, NeedsLombok or ToolFailure */
  async compile(sources: readonly Source[], setup: Setup): Promise<Batch> {
    const lombok = setup.processorPath ? undefined : sources.find(({ usesLombok }) => usesLombok);
    if (lombok) throw new NeedsLombok(`${basename(lombok.file)} needs Lombok, an annotation processor`);
    const folders = new Set(setup.processorPath ? sources.flatMap(({ file }) => foldersUp(dirname(file))) : []);
    const configs = [...folders].map((folder) => join(folder, "lombok.config")).filter((file) => this.tree.has(file));
    const key = keyOf(
      setup.key,
      sources.map(({ file, hash }) => [file, hash]),
      configs.map((file) => [file, this.tree.text(file)]),
    );
    const kept = openBatch(this.store, key);
    if (kept !== undefined) return kept;
    this.announce(`compiling ${sources.length === 1 ? basename(sources[0].file) : `${sources.length} sources`}`);
    return this.store.inScratch(async (scratch) => {
      const draft = join(scratch, "entry");
      for (const file of configs) copyInto(scratch, file, this.tree.text(file));
      await this.runIn(scratch, join(draft, "classes"), sources, setup);
      writeRecord(join(draft, "manifest"), {
        ...describe(join(draft, "classes"), sources),
        hasBase: setup.hasBase,
      } satisfies Manifest);
      return this.publish(draft, key, scratch);
    });
  }

  /** javac gets copies, so that what it reads is what was hashed, in an encoding that it takes. */
  private async runIn(scratch: string, output: string, sources: readonly Source[], setup: Setup): Promise<void> {
    const isLegacy = setup.encoding !== undefined && !/^utf[-_]?(8|16)/i.test(setup.encoding);
    const originals = new Map<string, string>();
    for (const { file, content, hash } of sources) {
      const bytes = fs.readFileSync(content);
      if (digest(bytes) !== hash) throw new ToolFailure(`${basename(file)} changed while it was read`);
      const isUnicode = /^(efbbbf|fffe|feff)/.test(bytes.toString("hex", 0, 3));
      const text = !isLegacy ? decodeSource(bytes) : isUnicode ? toAscii(decodeSource(bytes)) : bytes;
      originals.set(copyInto(scratch, file, text), file);
    }
    const [empty, generated] = [join(scratch, "empty"), join(scratch, "generated")];
    for (const folder of [output, empty, generated]) fs.mkdirSync(folder, { recursive: true });
    const pathOf = (entries: readonly string[] = []): string => [...entries, empty].join(delimiter);
    // Without paths of their own, sources and compiler plugins would be looked for on the class path, and a plugin
    // can start by itself even under -proc:none.
    const paths = [
      "-classpath",
      pathOf(setup.classpath),
      "-sourcepath",
      empty,
      "-processorpath",
      pathOf(setup.processorPath),
    ];
    const words = [
      ...setup.flags,
      "-encoding",
      isLegacy ? setup.encoding : "UTF-8",
      "-d",
      output,
      "-s",
      generated,
      ...paths,
    ];
    const argumentFile = join(scratch, "arguments");
    fs.writeFileSync(argumentFile, argumentFileText([...words, ...originals.keys()]));
    const diagnostics = await runJavac(setup.javac, argumentFile, this.signal);
    if (diagnostics.length === 0) return;
    throw new CompileErrors(
      diagnostics.map((each) => ({ ...each, file: originals.get(each.file) ?? basename(each.file) })),
    );
  }

  /** An entry appears in one step. Of two runs that made the same one, the later takes the earlier's. */
  private publish(draft: string, key: string, scratch: string): Batch {
    const entry = join(this.store.shelf("classes"), key);
    const moves = (from: string, to: string): boolean => {
      try {
        fs.renameSync(from, to);
        return true;
      } catch {
        return false;
      }
    };
    if (!moves(draft, entry) && openBatch(this.store, key) === undefined) {
      moves(entry, join(scratch, "damaged"));
      moves(draft, entry);
    }
    const batch = openBatch(this.store, key);
    if (batch === undefined) throw new ToolFailure(`its classes could not be put into ${entry}`);
    return batch;
  }
}

/** The copies keep their whole path, since Lombok looks for its settings in the folders above a source. */
function copyInto(scratch: string, file: string, content: string | Buffer): string {
  const copy = join(scratch, "sources", file.slice(parse(file).root.length));
  fs.mkdirSync(dirname(copy), { recursive: true });
  fs.writeFileSync(copy, content);
  return copy;
}

/** JLS 3.3. */
function toAscii(text: string): string {
  return text.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function describe(folder: string, sources: readonly Source[]): Omit<Manifest, "hasBase"> {
  const classes = [...filesBelow(folder, () => undefined)].filter(isClassFile).map((path) => {
    const bytes = fs.readFileSync(path);
    const { name, sourceFile = "" } = parseClassFile(bytes);
    return { name: pathFrom(folder, path), bytes, source: posix.join(posix.dirname(name), sourceFile) };
  });
  const bySource = indexBy(classes, ({ source }) => source);
  const entries = sources.map(({ file, hash, packagePath }) => {
    const own = bySource.get(posix.join(packagePath, basename(file))) ?? [];
    return [
      file,
      { hash, shape: keyOf(own.map(({ bytes }) => shapeOf(bytes))), classes: own.map(({ name }) => name) },
    ] as const;
  });
  const claimed = new Set(entries.flatMap(([, entry]) => entry.classes));
  return {
    sources: Object.fromEntries(entries),
    generated: classes.map(({ name }) => name).filter((name) => !claimed.has(name)),
    hashes: Object.fromEntries(classes.map(({ name, bytes }) => [name, digest(bytes)])),
  };
}
