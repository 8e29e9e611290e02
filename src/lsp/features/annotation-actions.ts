import {
  type ClientCapabilities,
  type CodeAction,
  CodeActionKind,
  CreateFile,
  type Range,
  TextDocumentEdit,
  TextEdit,
  type WorkspaceEdit,
} from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { findMembers, planAnnotations, type SourceMember } from "../../index.js";
import { type Documents, touch } from "../documents.js";
import type { Description } from "../jobs/jobs.js";
import { oneLine } from "./markup.js";

type Inferred = SourceMember["inferred"];

/** An action's `data`: what it annotates. Its edit needs a look at the whole source root, so it is worked out late. */
export interface AnnotationRequest {
  readonly uri: string;
  readonly members: readonly string[];
}

/** Offers `@GuardedBy` for the member at `range`, and then also for all in the file that would pass with one. */
export async function annotationActions(
  document: TextDocument,
  range: Range,
  { source, members, result }: Description,
  documents: Documents,
): Promise<(CodeAction & { data: AnnotationRequest })[]> {
  const isAt = ({ head, uses }: SourceMember): boolean =>
    [head, ...uses].map((span) => documents.rangeOf({ ...span, source })).some((each) => each && touch(each, range));
  const here = members.filter((member) => guardOf(member.inferred) !== undefined && isAt(member));
  if (here.length === 0) return [];
  // The text may have got its annotations, or lost its members, since it was saved.
  const now = await findMembers(documents.current(source.path)!.text, result);
  const open = now.filter(({ isAnnotated }) => !isAnnotated);
  const action = (
    title: string,
    kind: string,
    chosen: readonly SourceMember[],
  ): CodeAction & { data: AnnotationRequest } => ({
    title: oneLine(title),
    kind,
    data: { uri: document.uri, members: chosen.map(({ inferred }) => keyOf(inferred)) },
  });
  // One annotation covers all of `int a, b;`.
  const declaredWith = ({ head }: SourceMember): SourceMember[] =>
    open.filter((each) => each.head.start === head.start);
  const single = open.flatMap((member) => {
    const together = declaredWith(member);
    const guard = guardOf(member.inferred);
    const isOffered =
      member === together[0] &&
      together.every(({ inferred }) => guardOf(inferred) === guard) &&
      together.some(({ inferred }) => here.some((each) => each.inferred === inferred));
    const names = together.map(({ inferred }) => ("protection" in inferred ? inferred.name : `${inferred.name}()`));
    return isOffered
      ? action(`Add @GuardedBy("${guard}") to ${names.join(", ")}`, CodeActionKind.QuickFix, together)
      : [];
  });
  const all = open.filter(({ inferred }) => inferred.annotatable);
  if (single.length === 0 || all.length < 2) return single;
  return [...single, action("Add every @GuardedBy that holds in this file", CodeActionKind.RefactorRewrite, all)];
}

/** The edit, or why there is none. */
export async function annotationEdit(
  document: TextDocument,
  { members }: AnnotationRequest,
  { result }: Description,
  documents: Documents,
  capabilities: ClientCapabilities,
): Promise<WorkspaceEdit | string> {
  const choose = <Member extends Inferred>(member: Member): Member => ({
    ...member,
    annotatable: members.includes(keyOf(member)),
  });
  const { uri, version } = document;
  const text = document.getText();
  const mark = text.startsWith("\ufeff") ? 1 : 0;
  const { changes, problems } = await planAnnotations(
    { ...result, fields: result.fields.map(choose), methods: result.methods.map(choose) },
    { texts: new Map(result.origins.map(({ sourceOnDisk }) => [sourceOnDisk!, text])) },
  );
  if (document.version !== version) return "the file has changed in the meantime";
  const edits = changes
    .flatMap(({ before, insertions }) => (before ? insertions : []))
    .map(({ at, text }) => TextEdit.insert(document.positionAt(at + mark), text));
  if (edits.length === 0) return problems.at(0)?.message ?? "there is nothing left to annotate";
  const created = changes.find(({ before }) => before === undefined);
  if (created === undefined) return { changes: { [uri]: edits } };
  if (!capabilities.workspace?.workspaceEdit?.resourceOperations?.includes("create"))
    return "the project has no GuardedBy, and this editor cannot create a file; run interlint infer --write";
  const newUri = documents.uriOf(created.path);
  const content = TextEdit.insert({ line: 0, character: 0 }, created.insertions[0].text);
  return {
    documentChanges: [
      CreateFile.create(newUri),
      TextDocumentEdit.create({ uri: newUri, version: null }, [content]),
      TextDocumentEdit.create({ uri, version }, edits),
    ],
  };
}

function guardOf(inferred: Inferred): string | undefined {
  if ("protection" in inferred) return inferred.nameable ? inferred.guard : undefined;
  return inferred.annotatable ? inferred.requires[0] : undefined;
}

function keyOf(inferred: Inferred): string {
  return `${inferred.class}.${inferred.name}${"descriptor" in inferred ? inferred.descriptor : ""}`;
}
