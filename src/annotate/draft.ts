import { readFileSync, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { Problems } from "../classpath/problem.js";
import { decodeSource } from "../classpath/source-text.js";
import type { ClassOrigin } from "../lint/inferred.js";
import type { Members } from "./identify.js";
import type { Insertion } from "./insertion.js";
import { importPlacer, lineEndNear, placeAnnotation } from "./layout.js";
import { type Parse, syntaxErrorLine } from "./parser.js";
import { type Target, Targets } from "./targets.js";
import { readUnit, type Unit } from "./unit.js";

/** A source that lacks annotations, and where they go once their flavour is known. */
export interface Draft {
  /** As reports name it. */
  readonly file: string;
  /** Absolute, and perhaps a symbolic link. */
  readonly path: string;
  readonly bytes: Buffer;
  readonly lineEnd: string;
  readonly unit: Unit;
  readonly gaps: readonly (Omit<Target, "node"> & { readonly fill: (annotation: string) => Insertion })[];
  readonly placeImport: (name: string) => Insertion;
}

/**
 * Reads the one source of `origins`, or takes an editor's `unsaved` text for it. Absent if it needs no change or is
 * refused, which `problems` then says.
 */
export function draft(
  origins: readonly ClassOrigin[],
  members: Members,
  parse: Parse,
  problems: Problems,
  unsaved?: string,
): Draft | undefined {
  const [{ file, sourceOnDisk }] = origins;
  const path = resolve(sourceOnDisk!);
  const bytes = unsaved === undefined ? readFileSync(path) : Buffer.from(unsaved);
  const text = decodeSource(bytes);
  return parse(text, (root) => {
    const line = syntaxErrorLine(root);
    if (line !== undefined) {
      problems.error(file, `not annotated: line ${line} has a syntax error, or syntax that Interlint does not know`);
      return undefined;
    }
    const unit = readUnit(root, text);
    const classes = origins.map((origin) => origin.class);
    const { open, skipped, hasAnnotated } = new Targets(root, text, unit, classes, members);
    // A source that an earlier run wrote is newer too, but has nothing open.
    const older = unsaved === undefined && (open.length > 0 || !hasAnnotated) ? olderThan(path, origins) : undefined;
    if (older !== undefined) {
      problems.error(file, `not annotated: it is newer than ${basename(older)}; compile it, and run again`);
      return undefined;
    }
    for (const { member, cause } of skipped) problems.warning(file, `${member} is not annotated: ${cause}`);
    if (open.length === 0) return undefined;
    const gaps = open.map(({ node, ...target }) => ({ ...target, fill: placeAnnotation(node, text) }));
    const placeImport = importPlacer(unit.imports, root, text);
    return { file, path, bytes, lineEnd: lineEndNear(0, text), unit, gaps, placeImport };
  });
}

function olderThan(source: string, origins: readonly ClassOrigin[]): string | undefined {
  const { mtimeMs } = statSync(source);
  return origins.find(({ compiled, isCurrent }) => !isCurrent && statSync(compiled).mtimeMs < mtimeMs)?.compiled;
}
