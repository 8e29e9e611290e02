import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { causeOf } from "../classpath/problem.js";
import { decodeSource } from "../classpath/source-text.js";
import type { Config } from "../config/config.js";
import { UsageError } from "../lint/options.js";
import type { Baseline, BaselineEntry, BaselinePlace } from "./baseline.js";

/** Raised when an older Interlint would misread the file. */
const FORMAT_VERSION = 1;
const DEFAULT_NAME = "interlint-baseline.json";

/** Where the baseline is or would be: the config's `baseline`, or the usual name beside the config or else in `root`. */
export function baselineFile(config: Config, root: string): string {
  return config.baseline ?? join(config.file === undefined ? root : dirname(config.file), DEFAULT_NAME);
}

/**
 * The project's baseline, if it has one.
 * @throws UsageError as `readBaseline` does. One that the config names must exist.
 */
export function findBaseline(config: Config, root: string): Baseline | undefined {
  const file = baselineFile(config, root);
  return config.baseline !== undefined || existsSync(file) ? readBaseline(file) : undefined;
}

/** @throws UsageError if the file cannot be read, is no baseline, or has a newer format. */
export function readBaseline(file: string): Baseline {
  let text: string;
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (stats === undefined) throw new UsageError(`${file}: there is no such baseline; --update-baseline creates it`);
    text = decodeSource(readFileSync(file));
  } catch (error) {
    throw error instanceof UsageError ? error : new UsageError(`${file}: cannot read the baseline: ${causeOf(error)}`);
  }
  return parseBaseline(text, file);
}

/** `file` names the text in errors. */
export function parseBaseline(text: string, file: string): Baseline {
  const refuse = (cause: string): never => {
    throw new UsageError(`${file}: ${cause}`);
  };
  const json = parseJson(text, refuse);
  if (!isRecord(json) || !Number.isInteger(json.interlintBaseline) || Number(json.interlintBaseline) < 1) {
    return refuse('it is no baseline of Interlint, which would have a format version in "interlintBaseline"');
  }
  if (json.interlintBaseline !== FORMAT_VERSION) {
    const version = Number(json.interlintBaseline);
    return refuse(`the baseline has format ${version}, and this Interlint reads ${FORMAT_VERSION}; upgrade Interlint`);
  }
  if (!Array.isArray(json.findings)) return refuse('the baseline is damaged: "findings" is not a list');
  const findings = json.findings.map((entry: unknown, index) => {
    const key = isRecord(entry) ? Object.keys(ENTRY).find((name) => !ENTRY[name](entry[name])) : "rule";
    if (key !== undefined) refuse(`the baseline is damaged: entry ${index + 1} has no valid "${key}"`);
    return entry as BaselineEntry;
  });
  return { findings };
}

function parseJson(text: string, refuse: (cause: string) => never): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const lineAt = (offset: number): number => text.slice(0, offset).split(/\r\n|\r|\n/).length;
    const conflict = /^<{7} /m.exec(text);
    if (conflict) {
      const advice = "take either side, then run with --update-baseline";
      return refuse(`the baseline has a merge conflict on line ${lineAt(conflict.index)}; ${advice}`);
    }
    if (text.trim() === "") return refuse("the baseline is empty; delete it, then run with --update-baseline");
    const offset = /at position (\d+)/.exec(String(error))?.[1];
    const where = offset === undefined ? "" : ` on line ${lineAt(Number(offset))}`;
    return refuse(`the baseline is not valid JSON${where}; restore it, or delete it and run with --update-baseline`);
  }
}

const ENTRY: Readonly<Record<string, (value: unknown) => boolean>> = {
  rule: isText,
  subject: isText,
  fingerprint: isText,
  classes: (value) => isRecord(value) && Object.values(value).every((file) => file === null || isText(file)),
  places: arePlaces,
  witnesses: arePlaces,
};

function arePlaces(value: unknown): boolean {
  const isPlace = (each: unknown): boolean =>
    isRecord(each) && [each.class, each.member, each.does].every(isText) && (!("code" in each) || isText(each.code));
  return Array.isArray(value) && value.every(isPlace);
}

function isText(value: unknown): boolean {
  return typeof value === "string";
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The file's text. It has no lines, counts or dates, and is sorted throughout, so it changes only with the findings. */
export function formatBaseline({ findings }: Baseline): string {
  const places = (list: readonly BaselinePlace[]): BaselinePlace[] =>
    sorted(list.map(({ class: name, member, does, code }) => ({ class: name, member, does, code })));
  const entries = findings.map((entry) => ({
    subject: entry.subject,
    rule: entry.rule,
    fingerprint: entry.fingerprint,
    classes: Object.fromEntries(sorted(Object.entries(entry.classes))),
    places: places(entry.places),
    witnesses: places(entry.witnesses),
  }));
  return `${JSON.stringify({ interlintBaseline: FORMAT_VERSION, findings: sorted(entries) }, undefined, 2)}\n`;
}

/** By code unit, which no locale changes. */
function sorted<Item>(items: readonly Item[]): Item[] {
  return items
    .map((item) => ({ item, key: JSON.stringify(item) }))
    .sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key))
    .map(({ item }) => item);
}
