import { isAbsolute, sep } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Sarif from "sarif";
import type { Problem } from "../../classpath/problem.js";
import type { GatedFinding } from "../../gate/gate.js";
import type { Location, Note } from "../../lint/finding.js";
import { printable } from "../escape.js";
import { shortPosition } from "../wording.js";

/** A longer line is generated code, which is of no use to quote. */
const LONGEST_SNIPPET = 1000;

export function toResult(finding: GatedFinding, ruleIndex: number): Sarif.Result {
  const { rule, level, message, evidence, fix, location, label, related, flows, subject, fingerprint } = finding;
  const story = [message, ...(evidence ? [`Shared: ${evidence}`] : []), `Fix: ${fix}`].map(escapeMessage);
  // GitHub shows a related location only where the message links to it.
  const otherSide = related.slice(0, 1).map(({ location, message }) => {
    const link = `[${escapeMessage(shortPosition(location))}](1)`;
    return `See ${link}: ${escapeMessage(message)}`;
  });
  return {
    ruleId: rule,
    ruleIndex,
    level,
    baselineState: finding.baselineState,
    message: { text: [...story, ...otherSide].join("\n") },
    locations: [toLocation({ location, message: label })],
    relatedLocations: related.map((note, index) => ({ id: index + 1, ...toLocation(note) })),
    codeFlows: flows
      .filter(({ steps }) => steps.length > 0)
      .map(({ title, steps }) => ({
        message: toMessage(title),
        threadFlows: [{ locations: steps.map((step, nestingLevel) => ({ location: toLocation(step), nestingLevel })) }],
      })),
    // GitHub matches alerts by its own key alone, so that one carries the fingerprint too.
    partialFingerprints: { "interlint/v1": fingerprint, primaryLocationLineHash: `${fingerprint}:1` },
    properties: { subject },
  };
}

export function toNotification({ severity, file, message }: Problem): Sarif.Notification {
  if (file === "") return { level: severity, message: toMessage(message) };
  const path = file.replace(/(?<=\.java):\d+$/, "");
  const uri = isAbsolute(path) ? pathToFileURL(path).href.replace(/[[\]^|]/g, encodeURIComponent) : toUri(path, sep);
  return {
    level: severity,
    message: toMessage(`${file}: ${message}`),
    locations: [{ physicalLocation: { artifactLocation: { uri } } }],
  };
}

export function toLocation({ location, message }: Note): Sarif.Location {
  const { file, class: className, member } = location;
  // A member's name starts with its class's, less the package.
  const packagePrefix = className.slice(0, className.lastIndexOf(".") + 1);
  return {
    physicalLocation: { artifactLocation: { uri: toUri(file, "/") }, ...toRegions(location) },
    logicalLocations: [
      { name: member, fullyQualifiedName: packagePrefix + member, kind: member.endsWith(")") ? "function" : "member" },
    ],
    message: message ? toMessage(message) : undefined,
  };
}

function toRegions({ line, column, endColumn, snippet }: Location): Omit<Sarif.PhysicalLocation, "artifactLocation"> {
  // GitHub needs a line, and SARIF has no line 0.
  if (!line) return { region: { startLine: 1 } };
  const isQuoted = snippet !== undefined && snippet.length <= LONGEST_SNIPPET;
  const wholeLine = { startLine: line, snippet: isQuoted ? { text: snippet } : undefined };
  if (column === undefined) return { region: wholeLine };
  return {
    region: { startLine: line, startColumn: column, endColumn },
    contextRegion: isQuoted ? wholeLine : undefined,
  };
}

function toUri(path: string, separator: string): string {
  // The round trip through UTF-8 replaces halves of surrogate pairs, which cannot be encoded.
  return Buffer.from(path).toString().split(separator).map(encodeURIComponent).join("/");
}

export function toMessage(text: string): Sarif.Message {
  return { text: escapeMessage(text) };
}

/** Braces mark placeholders (SARIF 3.11.5) and square brackets links (3.11.6). A backslash must not undo the escape. */
function escapeMessage(text: string): string {
  return printable(text)
    .replace(/[{}]/g, "$&$&")
    .replace(/\\+(?:[[\]]|$)|[[\]]/g, (run) => run.replace(/./g, "\\$&"));
}
