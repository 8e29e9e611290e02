import type { Hover, Position, Range } from "vscode-languageserver";
import type { InferredField, InferredMethod, Mover, Protection } from "../../index.js";
import { type Documents, touch } from "../documents.js";
import type { Description } from "../jobs/jobs.js";
import type { Markup } from "./markup.js";
import type { ShownFinding } from "../results.js";

/** What is known of one open file. */
export interface FileResults {
  readonly findings: readonly ShownFinding[];
  readonly description: Description | undefined;
  readonly isStale: boolean;
}

type Paragraphs = (string | false | undefined)[];

const PROTECTIONS: Readonly<Record<Protection, string>> = {
  guarded: "is guarded",
  "write-protected": "is write-protected",
  volatile: "is volatile",
  "read-shared": "does not change once it is shared",
  "thread-local": "is used by one thread at a time",
  unguarded: "is not guarded",
};

const MOVERS: Readonly<Record<Mover, string>> = {
  const: "it uses nothing that changes",
  both: "it is atomic, and no other thread's step can conflict with it",
  right: "it takes a lock, and returns with it",
  left: "it releases its caller's lock",
  atomic: "other threads see it as one step",
  compound: "other threads can act between its steps",
  error: "it reaches a field without that field's guard",
};

export function hoverAt(position: Position, file: FileResults, documents: Documents, markup: Markup): Hover | null {
  const isHere = (range: Range | undefined): range is Range =>
    range !== undefined && touch(range, { start: position, end: position });
  const { description } = file;
  const parts = [
    ...(description?.members ?? []).flatMap(({ inferred, name, uses }) => {
      const range = [name, ...uses]
        .map((span) => documents.rangeOf({ ...span, source: description!.source }))
        .find(isHere);
      if (range === undefined) return [];
      const paragraphs = "protection" in inferred ? ofField(inferred, markup) : ofMethod(inferred, markup);
      const age = file.isStale && "This is from the last version that could be checked.";
      return paragraphs.some(Boolean) ? { range, paragraphs: [...paragraphs, age] } : [];
    }),
    ...file.findings.flatMap((shown) => {
      const range = documents.rangeOf(shown.place);
      return isHere(range) ? { range, paragraphs: explain(shown, markup) } : [];
    }),
  ];
  if (parts.length === 0) return null;
  const value = markup.join(parts.map(({ paragraphs }) => paragraphs));
  return { range: parts[0].range, contents: { kind: markup.kind, value } };
}

/** The editor shows the finding's message by itself. A rule's documentation is Markdown already. */
function explain({ finding, rule }: ShownFinding, markup: Markup): Paragraphs {
  return [
    rule ? `${markup.strong(finding.rule)}: ${rule.docs.summary}` : markup.strong(finding.rule),
    finding.evidence && markup.text(finding.evidence),
    `${markup.strong("Fix")}: ${markup.text(finding.fix)}`,
    rule && `${markup.strong("What it finds")}: ${rule.docs.what.trim()}`,
    rule?.docs.why && `${markup.strong("Why it matters")}: ${rule.docs.why.trim()}`,
  ];
}

function ofField({ name, protection, guard, ghost = [], evidence }: InferredField, markup: Markup): Paragraphs {
  const byGuard =
    guard === undefined ? "" : `${protection === "volatile" ? ", and written under" : " by"} ${markup.code(guard)}`;
  return [
    `${markup.code(name)} ${PROTECTIONS[protection]}${byGuard} (${markup.text(evidence)}).`,
    ...ghost.map(({ lock, of }) => `The object in ${markup.code(of)} is guarded by ${markup.code(lock)}.`),
  ];
}

function ofMethod(method: InferredMethod, markup: Markup): Paragraphs {
  const { name, requires, declared, atomicity, conditionalAtomicity } = method;
  const locks = requires.map((lock) => markup.code(lock)).join(" and ");
  return [
    requires.length > 0 &&
      `${markup.code(`${name}()`)} requires its callers to hold ${locks}${declared ? " (declared)" : ""}.`,
    atomicity && `The atomicity of ${markup.code(`${name}()`)} is ${markup.code(atomicity)}: ${MOVERS[atomicity]}.`,
    conditionalAtomicity && `By the locks that its caller holds: ${markup.code(conditionalAtomicity)}.`,
  ];
}
