import { type CodeAction, CodeActionKind, type Range } from "vscode-languageserver";
import { isProof } from "../../index.js";
import { diagnosticOf } from "./diagnostics.js";
import { type Documents, touch } from "../documents.js";
import type { ShownFinding } from "../results.js";

/** Each takes a document's URI and a finding's fingerprint. */
export const COMMANDS = {
  confirm: "interlint.confirm",
  openProof: "interlint.openProof",
  openTest: "interlint.openTest",
} as const;

/** For each finding on the lines of `range`: to confirm it, or to open what came of that. */
export function confirmActions(
  uri: string,
  range: Range,
  findings: readonly ShownFinding[],
  documents: Documents,
): CodeAction[] {
  const lines = { start: { line: range.start.line, character: 0 }, end: { line: range.end.line, character: Infinity } };
  const here = findings.flatMap((shown) => {
    const diagnostic = diagnosticOf(shown, documents);
    const isOffered = !shown.isStale && shown.finding.rule !== "unused-suppression";
    return isOffered && diagnostic && touch(diagnostic.range, lines) ? { ...shown, diagnostic } : [];
  });
  return here.flatMap(({ finding, confirmed, diagnostic }) => {
    const action = (name: string, command: string): CodeAction => {
      const title = here.length > 1 ? `${name} (${finding.rule}: ${finding.label})` : name;
      const call = { title, command, arguments: [uri, finding.fingerprint] };
      return { title, kind: CodeActionKind.QuickFix, diagnostics: [diagnostic], command: call };
    };
    if (!isProof(confirmed?.verdict)) return action("Confirm this finding", COMMANDS.confirm);
    return [
      ...(confirmed.proofFile ? [action("Open the proof", COMMANDS.openProof)] : []),
      ...(confirmed.verdict.files?.test ? [action("Open the Java test", COMMANDS.openTest)] : []),
    ];
  });
}
