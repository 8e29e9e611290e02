import { briefVerdict } from "../index.js";
import type { Editor } from "./editor.js";
import type { Confirmed, ConfirmRequest } from "./jobs/jobs.js";
import { AnalysisThread } from "./jobs/thread.js";

/** How long a thread gets to see its worker process end. */
const GRACE_MS = 5000;

/** The attempts under way in a project. Each has a thread of its own, so that checks go on beside it. */
export class Confirmations {
  /** By fingerprint. */
  private readonly running = new Map<string, AnalysisThread>();

  constructor(private readonly editor: Editor) {}

  /** `accept` shows the result, and gives false if that has come too late. */
  async run(request: ConfirmRequest, accept: (confirmed: Confirmed) => boolean): Promise<void> {
    const { editor, running } = this;
    const { fingerprint, rule, location } = request.finding;
    if (running.has(fingerprint)) return;
    const thread = new AnalysisThread((text) => editor.log(text), GRACE_MS);
    running.set(fingerprint, thread);
    const isWanted = (): boolean => running.get(fingerprint) === thread;
    const end = (): Promise<void> => {
      if (isWanted()) running.delete(fingerprint);
      return thread.stop();
    };
    const name = `${rule} in ${location.member}`;
    const activity = editor.begin(`Confirming ${name}`, () => void end());
    const answer = await thread
      .run("confirm", request, (progress) => activity.report(progress))
      .catch((error: Error) => ({ refusal: error.message }));
    const isCancelled = !isWanted();
    void end();
    if (isCancelled) editor.log(`confirming ${name} was cancelled`);
    else if ("refusal" in answer) editor.warn(`${name} could not be tried: ${answer.refusal}`);
    else if (!accept(answer)) editor.inform(`the code has changed while ${name} was tried; confirm it again`);
    else editor.inform(`${name}. ${briefVerdict(answer.verdict)[0]}`);
    activity.end();
  }

  async stop(): Promise<void> {
    const threads = [...this.running.values()];
    this.running.clear();
    await Promise.all(threads.map((thread) => thread.stop()));
  }
}
