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

  /** The work does not wait for the editor to agree. */
  begin(title: string): Activity {
    const reporter = this.connection.window.createWorkDoneProgress().catch(() => undefined);
    void reporter.then((each) => each?.begin(title));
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
