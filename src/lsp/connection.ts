import {
  CodeActionKind,
  createConnection,
  ErrorCodes,
  ResponseError,
  type ServerCapabilities,
  TextDocuments,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { version } from "../index.js";
import { COMMANDS } from "./features/confirm-actions.js";
import { Session } from "./session.js";

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: { includeText: false } },
  hoverProvider: true,
  inlayHintProvider: true,
  codeActionProvider: {
    codeActionKinds: [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite],
    resolveProvider: true,
  },
  executeCommandProvider: { commands: Object.values(COMMANDS) },
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

/** Hands the messages on standard input to a session. */
export function listen(): void {
  const connection = createConnection(process.stdin, process.stdout);
  const documents = new TextDocuments(TextDocument);
  let session: Session | undefined;
  let isShutDown = false;
  const serving = (): Session => {
    if (session) return session;
    throw isShutDown
      ? new ResponseError(ErrorCodes.InvalidRequest, "the server has been shut down")
      : new ResponseError(ErrorCodes.ServerNotInitialized, "the server has not been initialized");
  };

  connection.onInitialize((params) => {
    session ??= new Session(connection, params);
    return { capabilities: CAPABILITIES, serverInfo: { name: "interlint", version } };
  });
  connection.onInitialized(() => session?.start());
  connection.onShutdown(() => {
    const ending = session;
    [session, isShutDown] = [undefined, true];
    return ending?.stop();
  });
  documents.onDidOpen(({ document }) => session?.onOpen(document));
  documents.onDidChangeContent(({ document }) => session?.onChange(document));
  documents.onDidSave(({ document }) => session?.onSave(document.uri));
  documents.onDidClose(({ document }) => session?.onClose(document.uri));
  connection.onDidChangeWatchedFiles(({ changes }) => session?.onFileEvents(changes.map(({ uri }) => uri)));
  connection.onHover((params) => serving().hover(params));
  connection.languages.inlayHint.on((params) => serving().inlayHints(params));
  connection.onCodeAction((params) => serving().codeActions(params));
  connection.onCodeActionResolve((action) => serving().resolve(action));
  connection.onExecuteCommand((params) => serving().execute(params));

  documents.listen(connection);
  connection.listen();
}
