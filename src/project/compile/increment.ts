import { readFileSync } from "node:fs";
import { join } from "node:path";
import { codeOf } from "../source-files.js";
import { keyOf, type Store } from "../store.js";
import type { Unit } from "../survey.js";
import type { Tree } from "../tree.js";
import { type Batch, type Batches, openBatch, type Setup } from "./batch.js";
import { changedWords, shapeOf } from "./shape.js";

/** Which batch holds the current classes of each source that needed compiling. */
export type Compiled = ReadonlyMap<Unit, Batch>;

export function classFilesOf(unit: Unit, batch: Batch | undefined): string[] {
  return (
    batch?.sources[unit.file].classes.map((name) => join(batch.folder, name)) ?? unit.built.map(({ path }) => path)
  );
}

/** Compiles as little as will bring a source set up to date. */
export class Increment {
  constructor(
    private readonly batches: Batches,
    private readonly store: Store,
    private readonly tree: Tree,
  ) {}

  /**
   * Compiles `stale`, and those of `units` that use what changed in them. The last large batch serves as a base, as
   * the user's build does, so that in a module that was never built an edit costs one file.
   */
  async compile(units: readonly Unit[], stale: readonly Unit[], setup: Setup): Promise<Compiled> {
    const baseKey = this.store.read<string>(`base-${setup.key}`);
    const kept = baseKey === undefined ? undefined : openBatch(this.store, baseKey);
    const inKept = units.filter(({ file }) => kept?.sources[file] !== undefined);
    const reusable = new Set(inKept.filter(({ file, hash }) => kept?.sources[file].hash === hash));
    const changed = [...new Set([...stale, ...inKept])].filter((unit) => !reusable.has(unit));
    // The classes of a deleted source would let its users compile.
    const isUsable =
      kept !== undefined && inKept.length === Object.keys(kept.sources).length && changed.length < reusable.size;
    const base = isUsable ? kept : undefined;
    const fromBase = new Map(base ? inKept.map((unit) => [unit, base]) : []);
    const onBase = base
      ? { ...setup, classpath: [base.folder, ...setup.classpath], key: keyOf(setup.key, base.key), hasBase: true }
      : setup;

    const todo = new Set(base ? changed : stale);
    while (todo.size > 0) {
      const sources = units.filter((unit) => todo.has(unit));
      const batch = await this.batches.compile(sources, onBase);
      const compiled = new Map(sources.map((unit) => [unit, batch]));
      const users = this.usersOf(
        this.changedWords(compiled, fromBase),
        units.filter((unit) => !todo.has(unit)),
      );
      if (users.length === 0) {
        if (base === undefined && baseKey !== batch.key) this.store.write(`base-${setup.key}`, batch.key);
        return new Map([...fromBase, ...compiled]);
      }
      for (const unit of users) todo.add(unit);
    }
    return fromBase;
  }

  /** The words for what `compiled` changes, against `before` and else against the user's build. */
  changedWords(compiled: Compiled, before: Compiled = new Map()): string[] {
    const comparable = [...compiled].filter(([unit]) => before.has(unit) || unit.built.length > 0);
    if (comparable.length === 0) return [];
    const key = keyOf(
      comparable.map(([unit, { key }]) => [
        unit.file,
        key,
        before.get(unit)?.key ?? unit.built.map(({ hash }) => hash),
      ]),
    );
    let words = this.store.read<string[]>(`words-${key}`);
    if (words === undefined) {
      words = comparable.flatMap(([unit, batch]) => {
        const [old, current] = [before.get(unit), batch].map((each) =>
          classFilesOf(unit, each).flatMap((path) => shapeOf(readFileSync(path))),
        );
        return changedWords(old, current);
      });
      this.store.write(`words-${key}`, words);
    }
    return words;
  }

  /** The Java sources that hold one of the words. A constant leaves no other trace in the classes that inline it. */
  usersOf(words: readonly string[], units: readonly Unit[]): Unit[] {
    if (words.length === 0) return [];
    const wanted = new Set(words);
    return units.filter(({ file, hasCode }) => {
      const text = hasCode && file.endsWith(".java") ? this.tree.text(file) : "";
      return (
        words.some((word) => text.includes(word)) &&
        codeOf(text)
          .match(/[\p{L}\d_$]+/gu)
          ?.some((word) => wanted.has(word))
      );
    });
  }
}
