import { resolve } from "node:path";
import { reportedPath } from "../../classpath/repository.js";
import type { Finding } from "../../lint/finding.js";
import { UsageError } from "../../lint/options.js";
import type { Shard } from "./results.js";

const FINGERPRINT = /^[\da-f]{4,}$/i;

/** The findings that any of the picks names. @throws UsageError if one names none. */
export function picked(findings: readonly Finding[], picks: readonly string[]): Set<Finding> {
  return new Set(
    picks.flatMap((pick) => {
      const named = findings.filter(testFor(pick));
      if (named.length > 0) return named;
      throw new UsageError(`no finding matches "${pick}"; give its file:line, or the start of its fingerprint`);
    }),
  );
}

function testFor(pick: string): (finding: Finding) => boolean {
  if (FINGERPRINT.test(pick)) return ({ fingerprint }) => fingerprint.startsWith(pick.toLowerCase());
  // A position that is copied from a report has a column too.
  const [, path, line] = /^(.*?)(?::(\d+)(?::\d+)?)?$/s.exec(pick) as (string | undefined)[];
  const [ending, whole] = [`/${path?.replaceAll("\\", "/")}`, reportedPath(resolve(path ?? ""))];
  return ({ location }) =>
    (location.file === whole || `/${location.file}`.endsWith(ending)) &&
    (line === undefined || location.line === Number(line));
}

/** Findings are dealt out in turn, so those of one class, which cost about the same, go to different shards. */
export function isInShard(position: number, { index, count }: Shard): boolean {
  return position % count === index - 1;
}
