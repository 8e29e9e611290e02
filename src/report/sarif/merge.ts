import type * as Sarif from "sarif";
import { FormatError } from "../../classfile/format-error.js";
import { rankOf, type ShardRecord, STATUSES } from "../../confirm/batch/results.js";
import type { Status } from "../../confirm/confirmation.js";
import { among, isRecord, list, optional, record, table, text, truth, whole } from "../../explore/witness/shape.js";
import type { Level } from "../../lint/finding.js";
import { UsageError } from "../../lint/options.js";
import { tally } from "../confirmation-wording.js";
import { type SarifOptions, withinGithubLimits } from "./log.js";
import { toNotification } from "./result.js";
import { count } from "../wording.js";

/** The SARIF of one shard, and what messages call it. */
export interface ShardLog {
  readonly name: string;
  readonly text: string;
}

export interface Merged {
  readonly sarif: string;
  /** Those that count, which leaves out the baseline's. */
  readonly findings: readonly { readonly level: Level; readonly status: Status }[];
  /** Whether every shard did its whole job. */
  readonly isComplete: boolean;
  readonly summary: string;
}

interface Entry {
  readonly result: Sarif.Result;
  readonly level: Level;
  readonly status: Status;
  readonly isKnown: boolean;
  readonly position: number;
}

interface Part {
  readonly name: string;
  readonly log: Sarif.Log;
  readonly shard: ShardRecord;
  readonly entries: readonly Entry[];
  readonly isComplete: boolean;
}

const MOST_NAMED = 10;
const FINGERPRINT = "interlint/v1";

const RUN = record({
  tool: record({ driver: record({ name: among(["Interlint"]), version: text }) }),
  invocations: list(
    record({ executionSuccessful: truth, toolExecutionNotifications: list(record({ message: record({ text }) })) }),
    1,
  ),
  results: list(
    record({
      level: among(["warning", "error"]),
      baselineState: optional(text),
      message: record({ text }),
      partialFingerprints: record({ [FINGERPRINT]: text }),
      properties: record({ confirmation: record({ status: among(STATUSES) }) }),
    }),
  ),
  properties: record({ shard: record({ index: whole(1), count: whole(1), run: text, positions: table(whole()) }) }),
});

/**
 * Joins the logs of all the shards of one `confirm`, in any order, into the log that it would have written unsharded.
 * @throws UsageError if they are not exactly that.
 */
export function mergeSarif(logs: readonly ShardLog[], options: SarifOptions = {}): Merged {
  const parts = logs.map(readPart).sort((a, b) => a.shard.index - b.shard.index);
  checkWhole(parts);
  const entries = parts
    .flatMap((part) => part.entries)
    .sort((a, b) => +a.isKnown - +b.isKnown || rankOf(a.status) - rankOf(b.status) || a.position - b.position);
  const isComplete = parts.every((part) => part.isComplete);
  const notices = parts.flatMap(({ log }) => log.runs[0].invocations?.[0].toolExecutionNotifications ?? []);
  const distinct = [...new Map(notices.map((notice) => [JSON.stringify(notice), notice])).values()];
  const [{ log }] = parts;
  const toLog = (room: number): { log: Sarif.Log; warnings: string[] } => {
    const left = entries.length - room;
    const warnings = left > 0 ? [`the SARIF report leaves out its last ${count(left, "finding")}, to fit GitHub`] : [];
    const added = warnings.map((message) => toNotification({ severity: "warning", file: "", message }));
    const run = {
      ...log.runs[0],
      invocations: [{ executionSuccessful: isComplete, toolExecutionNotifications: [...distinct, ...added] }],
      results: entries.slice(0, room).map(({ result }) => result),
      properties: undefined,
    };
    return { log: { ...log, runs: [run] }, warnings };
  };
  const findings = entries.filter(({ isKnown }) => !isKnown).map(({ level, status }) => ({ level, status }));
  const failed = parts.filter((part) => !part.isComplete).map(({ name }) => name);
  const summary = [
    `${count(findings.length, "finding")} in ${count(parts.length, "shard")}.`,
    tally(findings.map(({ status }) => status)),
    failed.length > 0 && `The run is incomplete in ${failed.join(", ")}.`,
  ];
  const sarif = withinGithubLimits(entries.length, toLog, options);
  return { sarif, findings, isComplete, summary: summary.filter(Boolean).join(" ") };
}

function readPart({ name, text }: ShardLog): Part {
  try {
    const log = parse(text);
    const { invocations, results, properties } = RUN(log.runs[0], "runs[0]");
    const { shard } = properties;
    if (invocations.length === 0) throw new FormatError("runs[0].invocations is empty");
    if (shard.index > shard.count) throw new FormatError(`there is no shard ${shard.index}/${shard.count}`);
    const unseen = new Map(Object.entries(shard.positions));
    const entries = results.map(({ level, baselineState, partialFingerprints, properties }, index): Entry => {
      const position = unseen.get(partialFingerprints[FINGERPRINT]);
      if (position === undefined)
        throw new FormatError(`runs[0].results[${index}] is not of this shard, or is there twice`);
      unseen.delete(partialFingerprints[FINGERPRINT]);
      const result = log.runs[0].results?.[index] as Sarif.Result;
      return {
        result,
        level,
        status: properties.confirmation.status,
        isKnown: baselineState === "unchanged",
        position,
      };
    });
    if (unseen.size > 0)
      throw new FormatError(
        `it lacks ${count(unseen.size, "finding")} of its shard; if it was too large, use more shards`,
      );
    return { name, log, shard, entries, isComplete: invocations[0].executionSuccessful };
  } catch (error) {
    throw error instanceof FormatError ? new UsageError(`${name}: ${error.message}`) : error;
  }
}

function parse(text: string): Sarif.Log {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw new FormatError(text.trim() === "" ? "it is empty" : "it is not valid JSON: it is cut short, or is no SARIF");
  }
  if (!isRecord(json) || json.version !== "2.1.0" || !Array.isArray(json.runs))
    throw new FormatError("it is no SARIF 2.1.0 log; a shard writes one with --format sarif");
  const [run] = json.runs as unknown[];
  if (json.runs.length !== 1 || !isRecord(run) || !isRecord(run.properties) || run.properties.shard === undefined)
    throw new FormatError("it is no shard; interlint confirm --shard writes those");
  return json as unknown as Sarif.Log;
}

/** `parts` are in the order of their numbers. */
function checkWhole(parts: readonly Part[]): void {
  if (parts.length === 0) throw new UsageError("merge needs the SARIF files of the shards");
  const [first] = parts;
  const toolOf = ({ log }: Part): Sarif.ToolComponent => log.runs[0].tool.driver;
  for (const part of parts) {
    const difference =
      part.shard.count !== first.shard.count
        ? `they are shards of ${first.shard.count} and of ${part.shard.count}`
        : toolOf(part).version !== toolOf(first).version
          ? `they are by Interlint ${toolOf(first).version} and ${toolOf(part).version}`
          : JSON.stringify(toolOf(part)) !== JSON.stringify(toolOf(first))
            ? "their rules differ"
            : part.shard.run !== first.shard.run && "their classes, findings, options or JDKs differ";
    if (difference) throw new UsageError(`${first.name} and ${part.name} are not of one run: ${difference}`);
  }
  const total = first.shard.count;
  const twice = parts.findIndex(({ shard }, at) => shard.index === parts[at + 1]?.shard.index);
  if (twice >= 0) {
    const [one, other] = parts.slice(twice);
    throw new UsageError(`${one.name} and ${other.name} are both shard ${one.shard.index}/${total}`);
  }
  if (parts.length === total) return;
  const missing = Array.from({ length: Math.min(total, parts.length + MOST_NAMED) }, (_, at) => at + 1)
    .filter((index) => !parts.some(({ shard }) => shard.index === index))
    .map((index) => `${index}/${total}`);
  const more = missing.length < total - parts.length ? ", …" : "";
  throw new UsageError(
    `${count(total - parts.length, "shard is", "shards are")} missing: ${missing.join(", ")}${more}`,
  );
}
