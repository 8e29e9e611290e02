import { basename } from "node:path";
import { type InputOptions, UsageError } from "../index.js";
import { Confirmations } from "./confirmations.js";
import type { Editor } from "./editor.js";
import type { Checked, Refused } from "./jobs/jobs.js";
import { Repeater } from "./repeater.js";
import { type Failure, Results, type ShownFinding } from "./results.js";
import type { Root } from "./roots.js";
import { AnalysisThread } from "./jobs/thread.js";
import type { Trust } from "./trust.js";
import { Watcher } from "./watcher.js";

/** "Save all" sends its notifications within this time. */
const COALESCE_MS = 50;
const POLL_MS = 1000;
/** An editor that watches files still misses those that it is told to exclude, as build folders often are. */
const BACKUP_POLL_MS = 5000;

export interface ProjectHost {
  readonly editor: Editor;
  readonly trust: Trust;
  /** The open files that belong to the project. */
  filesOf(project: Project): string[];
  onResults(): void;
}

/** Keeps one root's results up to date. */
export class Project {
  readonly results = new Results();
  private readonly thread: AnalysisThread;
  private readonly confirmations: Confirmations;
  private readonly runs = new Repeater(COALESCE_MS, () => this.run());
  private readonly watcher: Watcher;
  /** Since the check that is under way began. */
  private readonly saved = new Set<string>();
  private inputs: InputOptions | undefined;
  private base = ".";
  private warnings = new Set<string>();
  private needsCheck = false;
  private ranProjectCode = false;
  private hasAsked = false;
  private isStopped = false;

  constructor(
    readonly root: Root,
    private readonly host: ProjectHost,
  ) {
    this.thread = new AnalysisThread((text) => host.editor.log(text));
    this.confirmations = new Confirmations(host.editor);
    // A lone file may lie at the top of a home folder, and outside all that the editor watches.
    const isWhole = root.lone === undefined;
    const pause = isWhole && host.editor.watchesFiles ? BACKUP_POLL_MS : POLL_MS;
    this.watcher = new Watcher(pause, isWhole, () => this.requestCheck());
    this.requestCheck();
  }

  onOpen(): void {
    this.needsCheck ||= this.results.failure !== undefined;
    this.watcher.lookSoon();
    this.runs.request();
  }

  onSave(path: string): void {
    this.saved.add(path);
    this.requestCheck();
  }

  onFileEvent(): void {
    this.watcher.lookSoon();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    this.runs.stop();
    this.watcher.stop();
    await Promise.all([this.thread.stop(), this.confirmations.stop()]);
  }

  /** Returns at once. The result comes with the diagnostics. */
  confirm(shown: ShownFinding): void {
    if (this.inputs === undefined) return;
    // The VM lets a program read all that a JDK's folder links to, so one that the repository names takes trust.
    const inputs = { ...this.inputs, jdk: this.ranProjectCode ? this.inputs.jdk : undefined };
    void this.confirmations.run({ finding: shown.finding, inputs, base: this.base }, (confirmed) => {
      const isCurrent = this.results.confirm(shown, confirmed);
      this.host.onResults();
      return isCurrent;
    });
  }

  private requestCheck(): void {
    this.needsCheck = true;
    this.runs.request();
  }

  /** Findings come first: inference waits until no check is due. */
  private async run(): Promise<void> {
    if (this.needsCheck) await this.check();
    if (!this.needsCheck && !this.isStopped) await this.describe();
  }

  private async check(): Promise<void> {
    const { editor, trust } = this.host;
    const activity = editor.begin(`Checking ${this.name}`);
    await this.watcher.catchUp();
    this.needsCheck = false;
    this.saved.clear();
    const startedAt = Date.now();
    const warnings: string[] = [];
    const runsProjectCode = this.isTrusted(warnings);
    // Only the end of its thread unloads a plugin.
    if (this.ranProjectCode && !runsProjectCode) await this.thread.stop();
    this.ranProjectCode = runsProjectCode;
    const attempt = async (): Promise<Checked | Refused> => {
      if (this.isStopped) throw new Error("the project was closed");
      return this.thread.run("check", { root: this.root, runsProjectCode }, (progress) => activity.report(progress));
    };
    // A thread that has run for long may have died of its own state, so a new one gets a second try.
    const outcome = await attempt()
      .catch(attempt)
      .catch((error: Error): Failure => ({ message: stopped("check", error) }));
    if (!this.isStopped) {
      if ("findings" in outcome) warnings.push(...this.finish(outcome, Date.now() - startedAt));
      else warnings.push(this.fail(outcome));
      for (const warning of warnings) if (!this.warnings.has(warning)) editor.warn(warning);
      this.warnings = new Set(warnings);
      if ("watched" in outcome) await this.watcher.watch([...outcome.watched, trust.file], startedAt);
    }
    activity.end();
  }

  /** Returns what the user has to be told. */
  private finish(checked: Checked, milliseconds: number): string[] {
    const { editor } = this.host;
    const isFirst = this.inputs === undefined;
    this.results.accept(checked, this.saved);
    this.host.onResults();
    this.inputs = checked.inputs;
    this.base = checked.base;
    for (const { severity, file, message } of checked.problems) editor.log(`${severity}: ${file}: ${message}`);
    editor.log(`checked ${this.name} in ${milliseconds} ms; findings: ${checked.findings.length}`);
    if (checked.withheld.length > 0) void this.askForTrust(checked.withheld);
    // Code that does not compile is an everyday state, and has its notice in the file.
    const errors = checked.problems.filter(({ severity, place }) => severity === "error" && place === undefined);
    if (errors.length === 0 || (checked.stale.length > 0 && !isFirst)) return [];
    const rest = errors.length > 1 ? ` (and ${errors.length - 1} more in the log)` : "";
    return [`${errors[0].file}: ${errors[0].message}${rest}`];
  }

  private fail(failure: Failure): string {
    this.results.fail(failure);
    this.host.onResults();
    return `${this.name} is not checked: ${failure.message}`;
  }

  private isTrusted(warnings: string[]): boolean {
    try {
      return this.host.trust.allows(this.root.folder);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      warnings.push(`${error.message}; no project code is run`);
      return false;
    }
  }

  private async askForTrust(withheld: readonly string[]): Promise<void> {
    const { editor, trust } = this.host;
    if (this.hasAsked) return;
    this.hasAsked = true;
    const { folder } = this.root;
    const fact = `${folder} is checked without ${new Intl.ListFormat("en").format(withheld)}, which its config asks for`;
    if (!trust.isOpenQuestion) return editor.warn(`${fact}; the editor's settings allow no project code`);
    const question = `${fact}. That would run its code as you. Allowed folders are listed in ${trust.file}.`;
    if (!(await editor.confirm(question, "Always allow in this folder", "Not now"))) return;
    try {
      trust.grant(folder);
      this.requestCheck();
    } catch (error) {
      editor.warn(`the folder could not be allowed: ${(error as Error).message}`);
    }
  }

  private async describe(): Promise<void> {
    const { inputs, results, host } = this;
    const open = host.filesOf(this).filter((file) => file.endsWith(".java"));
    for (const file of results.descriptions.keys()) if (!open.includes(file)) results.descriptions.delete(file);
    const files = open.filter((file) => !results.isStale(file));
    if (inputs === undefined || inputs.paths.length === 0 || files.length === 0) return;
    try {
      for (const description of await this.thread.run("describe", { inputs, files })) {
        // Nothing is found in a text that was saved half written. The earlier places can still be followed.
        if (description.members.length > 0 || !results.descriptions.has(description.source.path))
          results.descriptions.set(description.source.path, description);
      }
      host.editor.refreshHints();
    } catch (error) {
      if (!this.isStopped) host.editor.log(stopped("inference", error as Error));
    }
  }

  private get name(): string {
    return basename(this.root.lone ?? this.root.folder);
  }
}

function stopped(work: string, error: NodeJS.ErrnoException): string {
  if (error.code === "ERR_WORKER_OUT_OF_MEMORY")
    return `the ${work} ran out of memory; give the server more with NODE_OPTIONS=--max-old-space-size=8192`;
  return `the ${work} stopped: ${process.env.INTERLINT_DEBUG === "1" ? error.stack : error.message}`;
}
