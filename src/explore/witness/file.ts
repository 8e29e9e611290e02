import { readFileSync, statSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { FormatError } from "../../classfile/format-error.js";
import { causeOf } from "../../classpath/problem.js";
import { realPath } from "../../classpath/repository.js";
import { UsageError } from "../../lint/options.js";
import { DETECTORS } from "../settings.js";
import { among, isRecord, list, matching, optional, record, type Shape, table, text, truth, whole } from "./shape.js";
import { type Anchor, type Claim, type Turn, type Witness, WITNESS_FORMAT, WITNESS_VERSION } from "./witness.js";

const MAX_BYTES = 64 * 2 ** 20;
const MAX_PATHS = 10_000;
const MAX_INITIALISED = 5000;
const MAX_SEGMENT_STEPS = 2_000_000_000;
/** It is looked for in the text, so that a witness that is cut short is still known as one. */
const MARK = new RegExp(String.raw`^\s*\{\s*"format"\s*:\s*"${WITNESS_FORMAT}"`);

const PATHS = list(matching(/^[^\0]+$/, "a path"), MAX_PATHS);
const ANCHOR = record<Anchor>({ method: text, kind: text, target: text, occurrence: whole() });
const FAILURE = record({ failure: among(["exception", "deadlock", "livelock", "exit"]), signature: text });
const FINDING = record({ rule: text, subject: text });
const CLAIM: Shape<Claim> = (value, path) => (isRecord(value) && "rule" in value ? FINDING : FAILURE)(value, path);

const TURN = record<Turn>({
  thread: whole(),
  name: optional(text),
  operations: optional(whole()),
  steps: optional(whole(0, MAX_SEGMENT_STEPS)),
  delay: optional(whole(0, 2 ** 62)),
  wakes: optional(among(["timeout", "spurious"])),
  choices: optional(list(whole())),
  until: optional((value, path) => (isRecord(value) ? ANCHOR : among(["end", "wait"]))(value, path)),
});

const WITNESS = record<Witness>({
  shows: CLAIM,
  program: record({ main: matching(/^[^\0]+$/, "a class's name"), args: optional(list(text)) }),
  driver: optional(table((value) => value)),
  settings: record<Witness["settings"]>({
    memory: optional(among(["sequential", "weak"])),
    detectors: optional(list(among(DETECTORS), DETECTORS.length)),
    wakesSpuriously: optional(truth),
    patienceMillis: optional(whole()),
    properties: optional(table(text)),
    limits: optional(record({ steps: optional(whole(1)), heapBytes: optional(whole(1, 2 ** 80)) })),
    proved: optional(list(text)),
  }),
  classpath: PATHS,
  sourcepath: PATHS,
  jdk: text,
  classes: table(matching(/^[\da-f]{16}$/, "a digest")),
  schedule: record({ preemptions: whole(), initialised: list(text, MAX_INITIALISED), segments: list(TURN) }),
});

/** The text of a witness that is to be stored as `file`. Its paths start at that file's folder. */
export function formatWitness(witness: Witness, file: string): string {
  const folder = folderOf(file);
  const near = (path: string): string => relative(folder, realPath(path)).replaceAll(sep, "/") || ".";
  const { classpath, sourcepath } = witness;
  const stored = { ...witness, classpath: classpath.map(near), sourcepath: sourcepath.map(near) };
  return `${layOut({ format: WITNESS_FORMAT, version: WITNESS_VERSION, ...stored }, "")}\n`;
}

/** @throws UsageError if the file is no witness that this version can read. */
export function readWitness(file: string): Witness {
  try {
    const witness = parse(contentOf(file));
    const folder = folderOf(file);
    const absolute = (path: string): string => resolve(folder, path);
    return { ...witness, classpath: witness.classpath.map(absolute), sourcepath: witness.sourcepath.map(absolute) };
  } catch (error) {
    throw new UsageError(`${file}: ${causeOf(error)}`);
  }
}

/** Whether writing a witness there would destroy something else. */
export function holdsOtherThanWitness(file: string): boolean {
  try {
    const stats = statSync(file);
    return stats.isDirectory() || (stats.isFile() && stats.size > 0 && !isWitnessText(contentOf(file)));
  } catch (error) {
    return !["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "");
  }
}

function isWitnessText(content: string): boolean {
  return MARK.test(content) || (JSON.parse(content) as { format?: unknown } | null)?.format === WITNESS_FORMAT;
}

/** `..` is taken from where the file really is, also before its folder exists. */
function folderOf(file: string): string {
  const real = (path: string): string => {
    const parent = dirname(path);
    return parent === path ? path : realPath(resolve(real(parent), relative(parent, path)));
  };
  return dirname(real(resolve(file)));
}

/** Shells and editors on Windows add a byte order mark, or write UTF-16. */
function contentOf(file: string): string {
  const stats = statSync(file);
  if (!stats.isFile()) throw new FormatError(stats.isDirectory() ? "it is a folder" : "it is not a regular file");
  if (stats.size > MAX_BYTES) throw new FormatError(`it is larger than the limit of ${MAX_BYTES / 2 ** 20} MiB`);
  const bytes = readFileSync(file);
  const [first, second] = bytes;
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0))
    return new TextDecoder().decode(
      Buffer.from(
        bytes
          .subarray(0, bytes.length & ~1)
          .swap16()
          .toString("utf16le"),
      ),
    );
  return new TextDecoder((first === 0xff && second === 0xfe) || second === 0 ? "utf-16le" : "utf-8").decode(bytes);
}

function parse(content: string): Witness {
  const other = "it is no witness; explore writes those";
  let json: unknown;
  try {
    json = JSON.parse(content);
  } catch {
    if (content.trim() === "") throw new FormatError("it is empty");
    throw new FormatError(MARK.test(content) ? "the witness is cut short or damaged: it is not valid JSON" : other);
  }
  if (!isRecord(json) || json.format !== WITNESS_FORMAT) throw new FormatError(other);
  const version = whole(1)(json.version, "version");
  if (version > WITNESS_VERSION)
    throw new FormatError(
      `it is a witness of version ${version}, and this Interlint reads ${WITNESS_VERSION}; upgrade it`,
    );
  return WITNESS(json, "");
}

/** A line for each class and each turn, so that two witnesses can be compared. */
function layOut(value: unknown, indent: string): string {
  const flat = JSON.stringify(value);
  if (typeof value !== "object" || value === null || flat.length <= 80 || indent.length >= 6) return flat;
  const inner = `${indent}  `;
  const lines = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .map(([key, member]) => inner + (Array.isArray(value) ? "" : `${JSON.stringify(key)}: `) + layOut(member, inner));
  return `${flat[0]}\n${lines.join(",\n")}\n${indent}${flat.at(-1)}`;
}
