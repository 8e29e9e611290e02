import { commands, type ExtensionContext, workspace } from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";

const SETTING = "interlint.runProjectCode";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  // The client runs the server on VS Code's own Node, and adds `--stdio`.
  const server = {
    module: context.asAbsolutePath("dist/server/cli.js"),
    args: ["lsp"],
    transport: TransportKind.stdio,
  };
  const started = new LanguageClient("interlint", "Interlint", server, {
    documentSelector: ["java", "kotlin"].map((language) => ({ scheme: "file", language })),
    initializationOptions: () => ({ runProjectCode: mayRunProjectCode() }),
  });
  client = started;
  let restarts = Promise.resolve();
  const restart = (): Promise<void> => {
    const next = (): Promise<void> => (started.isRunning() ? started.restart() : started.start());
    return (restarts = restarts.then(next, next));
  };
  context.subscriptions.push(
    commands.registerCommand("interlint.restart", restart),
    workspace.onDidGrantWorkspaceTrust(restart),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration(SETTING) && restart()),
  );
  await restart();
}

export function deactivate(): Promise<void> | undefined {
  return client?.isRunning() ? client.stop() : undefined;
}

/** Undefined leaves it to the server, which asks. The setting's scope keeps a workspace from giving it a value. */
function mayRunProjectCode(): boolean | undefined {
  const choice = workspace.getConfiguration().inspect<string>(SETTING)?.globalValue ?? "ask";
  if (!workspace.isTrusted) return false;
  return choice === "ask" ? undefined : choice === "always";
}
