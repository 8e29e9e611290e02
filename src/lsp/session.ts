import { dirname } from "node:path";
import {
  type CodeAction,
  type CodeActionParams,
  type Connection,
  DidChangeWatchedFilesNotification,
  ErrorCodes,
  type ExecuteCommandParams,
  type Hover,
  type HoverParams,
  type InitializeParams,
  type InlayHint,
  type InlayHintParams,
  LSPErrorCodes,
  ResponseError,
  type WorkspaceFolder,
} from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { CONFIG_FILE_NAME, isProof } from "../index.js";
import { annotationActions, annotationEdit, type AnnotationRequest } from "./features/annotation-actions.js";
import { COMMANDS, confirmActions } from "./features/confirm-actions.js";
import { findingsOf, Publisher } from "./features/diagnostics.js";
import { Documents, pathOf } from "./documents.js";
import { Editor } from "./editor.js";
import { type FileResults, hoverAt } from "./features/hover.js";
import { hintsIn } from "./features/inlay-hints.js";
import { Markup } from "./features/markup.js";
import { Projects } from "./projects.js";
import { Repeater } from "./repeater.js";
import { isWithin } from "./roots.js";
import { canonical } from "./snapshot.js";
import { suppressionActions } from "./features/suppression-actions.js";
import { Trust } from "./trust.js";
import { WATCHED_NAMES } from "./watcher.js";

const TYPING_MS = 100;

/** Answers an editor, from the results at hand. No request waits for an analysis. */
export class Session {
  private readonly documents = new Documents();
  private readonly editor: Editor;
  private readonly projects: Projects;
  private readonly publisher: Publisher;
  private readonly typing = new Repeater(TYPING_MS, () => this.publish());

  constructor(
    private readonly connection: Connection,
    private readonly params: InitializeParams,
  ) {
    const { runProjectCode } = (params.initializationOptions ?? {}) as Record<string, unknown>;
    // A value that is misspelt allows nothing.
    const trust = new Trust(
      runProjectCode === undefined || runProjectCode === null ? undefined : runProjectCode === true,
    );
    this.editor = new Editor(connection, params.capabilities);
    this.publisher = new Publisher(
      this.documents,
      (each) => void connection.sendDiagnostics(each).catch(() => undefined),
    );
    this.projects = new Projects(this.editor, trust, this.documents, () => {
      this.documents.forgetClosed();
      this.publish();
    });
  }

  start(): void {
    const { connection, params } = this;
    if (params.capabilities.workspace?.workspaceFolders)
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => this.changeFolders(added, removed));
    if (this.editor.watchesFiles) {
      const watchers = [...WATCHED_NAMES, `**/{${CONFIG_FILE_NAME},interlint-baseline.json}`].map((globPattern) => ({
        globPattern,
      }));
      connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }).catch(() => undefined);
    }
    this.changeFolders(params.workspaceFolders ?? (params.rootUri ? [{ uri: params.rootUri }] : []), []);
  }

  stop(): Promise<void> {
    this.typing.stop();
    return this.projects.stop();
  }

  onOpen(document: TextDocument): void {
    const path = this.documents.update(document);
    if (path === undefined) return;
    this.publisher.repeat(document.uri);
    this.projects.regroup();
    this.projects.of(path)?.onOpen();
  }

  onChange(document: TextDocument): void {
    this.documents.update(document);
    this.typing.request();
  }

  onSave(uri: string): void {
    const path = this.documents.pathOf(uri);
    if (path === undefined) return;
    this.publisher.repeat(uri);
    this.projects.regroup();
    const owner = this.projects.of(path);
    if (owner) owner.onSave(path);
    else this.onFileEvents([uri]);
  }

  onClose(uri: string): void {
    this.publisher.repeat(uri);
    if (this.documents.close(uri) !== undefined) this.projects.regroup();
  }

  onFileEvents(uris: readonly string[]): void {
    // A build reports thousands of files, in few folders.
    const folders = [...new Set(uris.flatMap((uri) => pathOf(uri) ?? []).map(dirname))].map(canonical);
    for (const project of this.projects.all)
      if (folders.some((folder) => isWithin(folder, project.root.folder))) project.onFileEvent();
  }

  hover({ textDocument, position }: HoverParams): Hover | null {
    const file = this.fileAt(textDocument.uri);
    const markup = new Markup(this.params.capabilities.textDocument?.hover?.contentFormat);
    return file ? hoverAt(position, file, this.documents, markup) : null;
  }

  inlayHints({ textDocument, range }: InlayHintParams): InlayHint[] {
    const description = this.fileAt(textDocument.uri)?.description;
    return description ? hintsIn(range, description, this.documents) : [];
  }

  async codeActions({ textDocument, range, context }: CodeActionParams): Promise<CodeAction[]> {
    const file = this.fileAt(textDocument.uri);
    if (file === undefined) return [];
    const { document, description, findings } = file;
    const suppressions = suppressionActions(document, range, findings, this.documents);
    const annotations = description ? await annotationActions(document, range, description, this.documents) : [];
    const isWanted = ({ kind }: CodeAction): boolean =>
      context.only?.some((only) => only === "" || `${kind}.`.startsWith(`${only}.`)) ?? true;
    const confirmations = confirmActions(document.uri, range, findings, this.documents);
    const wanted = [...annotations, ...suppressions, ...confirmations].filter(isWanted);
    const { dataSupport, resolveSupport } = this.params.capabilities.textDocument?.codeAction ?? {};
    if (dataSupport && resolveSupport?.properties.includes("edit")) return wanted;
    const resolved = await Promise.all(wanted.map((action) => this.resolve(action)));
    return resolved.filter((each): each is CodeAction => !(each instanceof ResponseError));
  }

  async resolve(action: CodeAction): Promise<CodeAction | ResponseError> {
    if (action.edit !== undefined || action.command !== undefined) return action;
    const request = action.data as AnnotationRequest | undefined;
    const file = request && this.fileAt(request.uri);
    const edit =
      request && file?.description
        ? await annotationEdit(file.document, request, file.description, this.documents, this.params.capabilities)
        : "the file is no longer open";
    return typeof edit === "string" ? new ResponseError(LSPErrorCodes.RequestFailed, edit) : { ...action, edit };
  }

  execute({ command, arguments: given }: ExecuteCommandParams): ResponseError | null {
    const [uri, fingerprint] = (Array.isArray(given) ? given : []) as unknown[];
    if (!Object.values<string>(COMMANDS).includes(command) || typeof uri !== "string")
      return new ResponseError(ErrorCodes.InvalidParams, "a command takes a document's URI and a fingerprint");
    const shown = this.fileAt(uri)?.findings.find(({ finding }) => finding.fingerprint === fingerprint);
    const project = shown && this.projects.all.find(({ results }) => results.findings.includes(shown));
    if (shown === undefined || project === undefined || shown.isStale)
      return new ResponseError(LSPErrorCodes.RequestFailed, "the finding is gone or stale");
    const { proofFile, verdict } = shown.confirmed ?? {};
    const file = command === COMMANDS.openProof ? proofFile : isProof(verdict) ? verdict.files?.test : undefined;
    if (command === COMMANDS.confirm) project.confirm(shown);
    else if (file !== undefined) void this.editor.open(file);
    else return new ResponseError(LSPErrorCodes.RequestFailed, "the finding has no proof; confirm it first");
    return null;
  }

  private fileAt(uri: string): (FileResults & { document: TextDocument }) | undefined {
    const path = this.documents.pathOf(uri);
    const [document, project] = path === undefined ? [] : [this.documents.at(path), this.projects.of(path)];
    if (path === undefined || document === undefined || project === undefined) return undefined;
    const findings = findingsOf(this.projects.all.map(({ results }) => results));
    return {
      document,
      findings: findings.filter(({ place }) => place.source.path === path),
      description: project.results.descriptions.get(path),
      isStale: project.results.isStale(path),
    };
  }

  private changeFolders(added: readonly Pick<WorkspaceFolder, "uri">[], removed: readonly WorkspaceFolder[]): void {
    const [given, gone] = [added, removed].map((folders) => folders.flatMap(({ uri }) => pathOf(uri) ?? []));
    for (const folder of given) this.documents.alias(folder);
    this.projects.changeFolders(given.map(canonical), gone.map(canonical));
  }

  private publish(): void {
    const { all } = this.projects;
    const open = all.flatMap((project) =>
      this.projects.filesOf(project).map((file) => [file, project.results] as const),
    );
    this.publisher.publish(
      all.map(({ results }) => results),
      new Map(open),
    );
  }
}
