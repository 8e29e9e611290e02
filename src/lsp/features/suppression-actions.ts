import { type CodeAction, CodeActionKind, type Range, TextEdit } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { diagnosticOf } from "./diagnostics.js";
import { type Documents, touch } from "../documents.js";
import type { ShownFinding } from "../results.js";

const DIRECTIVE = "// interlint-disable-next-line";
const REASON = "TODO: say why this is safe";

/** One for each rule with a finding on the lines of `range`. */
export function suppressionActions(
  document: TextDocument,
  range: Range,
  findings: readonly ShownFinding[],
  documents: Documents,
): CodeAction[] {
  const lines = { start: { line: range.start.line, character: 0 }, end: { line: range.end.line, character: Infinity } };
  const actions = new Map<string, CodeAction>();
  for (const shown of findings) {
    const { rule, location } = shown.finding;
    const diagnostic = diagnosticOf(shown, documents);
    if (diagnostic === undefined || location.line === undefined || !touch(diagnostic.range, lines)) continue;
    const { line } = diagnostic.range.start;
    const edit = suppress(document.getText(), line, rule);
    const key = `${line} ${rule}`;
    if (edit === undefined || rule === "unused-suppression") continue;
    actions.set(key, {
      title: `Suppress ${rule} on this line`,
      kind: CodeActionKind.QuickFix,
      diagnostics: [...(actions.get(key)?.diagnostics ?? []), diagnostic],
      edit: { changes: { [document.uri]: [edit] } },
    });
  }
  return [...actions.values()];
}

/** Absent if the line is suppressed already, or if a comment above it would be no comment. */
export function suppress(text: string, line: number, rule: string): TextEdit | undefined {
  const lines = text.split(/\r\n?|\n/);
  if (endsInsideToken(lines.slice(0, line).join("\n"))) return undefined;
  const above = lines.slice(0, line).map((each) => each.trim());
  const comments = above.slice(above.findLastIndex((each) => !each.startsWith("//")) + 1);
  if (comments.some((each) => each.startsWith(DIRECTIVE) && each.split(/[\s,]+/).includes(rule))) return undefined;
  const indent = /^[ \t]*/.exec(lines[line])![0];
  const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  return TextEdit.insert({ line, character: 0 }, `${indent}${DIRECTIVE} ${rule} -- ${REASON}${lineEnd}`);
}

/** In a block comment or a text block. */
function endsInsideToken(code: string): boolean {
  const token =
    /\/\/.*|\/\*[^]*?(?:\*\/|($))|"""(?:\\[^]|[^\\])*?(?:"""|\\?($))|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
  return [...code.matchAll(token)].some(([, inComment, inText]) => (inComment ?? inText) !== undefined);
}
