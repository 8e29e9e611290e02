import { pathToFileURL } from "node:url";
import {
  type ClientCapabilities,
  type Connection,
  MessageType,
  ShowMessageNotification,
  type ShowMessageParams,
  ShowMessageRequest,
  type ShowMessageRequestParams,
} from "vscode-languageserver";
import type { Progress } from "../index.js";

export interface Activity {
  report(progress: Progress): void;
  end(): void;
}

/** How the server speaks to the user, as far as their editor lets it. */
export class Editor {
  constructor(
    private readonly connection: Connection,
    readonly capabilities: ClientCapabilities,
  ) {}

  get watchesFiles(): boolean {
    return this.capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration === true;
  }

  log(text: string): void {
    this.connection.console.info(text);
  }

  warn(text: string): void {
    const params: ShowMessageParams = { type: MessageType.Warning, message: notice(text) };
    this.connection.console.warn(text);
    this.connection.sendNotification(ShowMessageNotification.type, params).catch(() => undefined);
  }

  inform(text: string): void {
    const params: ShowMessageParams = { type: MessageType.Info, message: notice(text) };
    this.connection.sendNotification(ShowMessageNotification.type, params).catch(() => undefined);
  }

  /** An editor that cannot be asked to open a file is told where it is. */
  async open(file: string): Promise<void> {
    const result = this.capabilities.window?.showDocument?.support
      ? await this.connection.window
          .showDocument({ uri: pathToFileURL(file).href, takeFocus: true })
          .catch(() => undefined)
      : undefined;
    if (!result?.success) this.inform(`see ${file}`);
  }

  /** Resolves to false at once if the editor cannot ask. */
  async confirm(question: string, yes: string, no: string): Promise<boolean> {
    if (this.capabilities.window?.showMessage === undefined) {
      this.warn(question);
      return false;
    }
    // Refusal comes first, where a hasty Enter lands.
    const actions = [{ title: no }, { title: yes }];
    const params: ShowMessageRequestParams = { type: MessageType.Warning, message: notice(question), actions };
    const choice = await this.connection.sendRequest(ShowMessageRequest.type, params).catch(() => null);
    return choice?.title === yes;
  }

  /** The work does not wait for the editor to agree. With `onCancel`, the user may end it. */
  begin(title: string, onCancel?: () => void): Activity {
    const reporter = this.connection.window.createWorkDoneProgress().catch(() => undefined);
    void reporter.then((each) => {
      each?.begin(title, undefined, undefined, onCancel && true);
      if (onCancel) each?.token.onCancellationRequested(onCancel);
    });
    return {
      report: ({ phase }) => void reporter.then((each) => each?.report(phase)),
      end: () => void reporter.then((each) => each?.done()),
    };
  }

  refreshHints(): void {
    if (this.capabilities.workspace?.inlayHint?.refreshSupport)
      this.connection.languages.inlayHint.refresh().catch(() => undefined);
  }
}

/** VS Code makes a link of `[text](command:…)` in a notification, and a repository chooses the names that we quote. */
function notice(text: string): string {
  return `Interlint: ${text.replaceAll("](", "] (").replace(/\p{Cc}+/gu, " ")}`;
}
