import { spawn } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { onTestFinished, vi } from "vitest";
import { createMessageConnection } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { scratch } from "../java.js";

export const uri = (path: string) => pathToFileURL(path).href;

/** What a current editor can do, but for watching files. */
export const MODERN = {
  workspace: {
    workspaceFolders: true,
    workspaceEdit: { documentChanges: true, resourceOperations: ["create"] },
    inlayHint: { refreshSupport: true },
  },
  window: { workDoneProgress: true, showMessage: {}, showDocument: { support: true } },
  textDocument: {
    hover: { contentFormat: ["markdown"] },
    codeAction: { dataSupport: true, resolveSupport: { properties: ["edit"] } },
  },
};

export const eventually = <T>(assertion: () => T | Promise<T>) =>
  vi.waitFor(assertion, { timeout: 90_000, interval: 20 });

/** Starts the bundled server, and plays an editor. `answer` is the title that the user picks when asked. */
export async function startEditor(
  bundled: string,
  { folders = [], capabilities = MODERN, initializationOptions, home = scratch(), answer } = {},
) {
  const env = { ...process.env, XDG_CONFIG_HOME: home, INTERLINT_CACHE_DIR: join(home, "cache") };
  const server = spawn(process.execPath, [join(bundled, "cli.js"), "lsp", "--stdio"], { cwd: scratch(), env });
  const exit = new Promise((resolve) => server.on("exit", resolve));
  const connection = createMessageConnection(server.stdout, server.stdin);
  onTestFinished(async () => {
    connection.dispose();
    server.kill();
    await exit;
  });
  const published = new Map();
  const buffers = new Map<string, TextDocument>();
  const seen = {
    messages: [],
    questions: [],
    log: [],
    registrations: [],
    opened: [],
    cancellable: [],
    started: 0,
    finished: 0,
  };
  connection.onNotification(
    "textDocument/publishDiagnostics",
    ({ uri, diagnostics }) => void published.set(uri, diagnostics),
  );
  connection.onNotification("window/showMessage", ({ message }) => void seen.messages.push(message));
  connection.onNotification("window/logMessage", ({ message }) => void seen.log.push(message));
  connection.onUnhandledProgress(({ token, value }) => {
    if (value.cancellable) seen.cancellable.push(token);
    if (value.kind === "begin") seen.started++;
    if (value.kind === "end") seen.finished++;
  });
  connection.onRequest((method, params) => {
    if (method === "client/registerCapability") seen.registrations.push(...params.registrations);
    if (method === "window/showDocument") return { success: seen.opened.push(params.uri) > 0 };
    if (method !== "window/showMessageRequest") return null;
    seen.questions.push(params.message);
    return params.actions.find(({ title }) => title === answer) ?? null;
  });
  connection.listen();
  const workspaceFolders = folders.map((folder) => ({ uri: uri(folder), name: "" }));
  await connection.sendRequest("initialize", {
    processId: process.pid,
    rootUri: null,
    workspaceFolders,
    capabilities,
    initializationOptions,
  });
  await connection.sendNotification("initialized", {});

  const text = (path: string) => buffers.get(path).getText();
  const id = (path: string) => ({ textDocument: { uri: uri(path) } });
  /** Of the first `needle` in the buffer. */
  const rangeOf = (path: string, needle: string) => {
    const [buffer, at] = [buffers.get(path), text(path).indexOf(needle)];
    if (at < 0) throw new Error(`${path} has no ${needle}`);
    return { start: buffer.positionAt(at), end: buffer.positionAt(at + needle.length) };
  };
  const change = (path: string, range, newText: string) => {
    const contentChanges = [{ range, text: newText }];
    const { version } = TextDocument.update(buffers.get(path), contentChanges, buffers.get(path).version + 1);
    return connection.sendNotification("textDocument/didChange", {
      textDocument: { uri: uri(path), version },
      contentChanges,
    });
  };
  return {
    connection,
    exit,
    seen,
    text,
    rangeOf,
    diagnostics: (path: string) => published.get(uri(path)) ?? [],
    codes: (path: string) => (published.get(uri(path)) ?? []).map(({ code }) => code),
    /** Waits until that many checks have ended. */
    checked: (count: number) =>
      eventually(() => {
        if (seen.finished < count) throw new Error(`${seen.finished} checks have ended\n${seen.log.join("\n")}`);
      }),
    open(path: string, content = readFileSync(path, "utf8")) {
      buffers.set(path, TextDocument.create(uri(path), "java", 1, content));
      const textDocument = { uri: uri(path), languageId: "java", version: 1, text: content };
      return connection.sendNotification("textDocument/didOpen", { textDocument });
    },
    close: (path: string) => connection.sendNotification("textDocument/didClose", id(path)),
    type: (path: string, needle: string, replacement: string) => change(path, rangeOf(path, needle), replacement),
    async apply(path: string, edits) {
      for (const { range, newText } of edits.toSorted((a, b) => b.range.start.line - a.range.start.line))
        await change(path, range, newText);
    },
    save(path: string) {
      writeFileSync(path, text(path));
      return connection.sendNotification("textDocument/didSave", id(path));
    },
    hover: async (path: string, needle: string) =>
      (await connection.sendRequest("textDocument/hover", { ...id(path), position: rangeOf(path, needle).start }))
        ?.contents.value,
    hints: (path: string) =>
      connection.sendRequest("textDocument/inlayHint", { ...id(path), range: rangeOf(path, text(path)) }),
    actions(path: string, needle: string, only?: string[]) {
      const { start } = rangeOf(path, needle);
      const context = { diagnostics: [], only };
      return connection.sendRequest("textDocument/codeAction", { ...id(path), range: { start, end: start }, context });
    },
  };
}
