import { type Stats, statSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { glob } from "tinyglobby";
import { BUILD_FILES, SOURCE_EXTENSIONS } from "./roots.js";

/** What matters in a watched folder. */
export const WATCHED_NAMES = [`**/*.{class,jar,${SOURCE_EXTENSIONS.join()}}`, `**/{${BUILD_FILES.join()}}`];

/** Between two looks there is a pause of this many times what a look takes. */
const IDLE_FACTOR = 50;
/** A build is taken to be over when two looks that are this far apart agree. */
const QUIET_MS = 300;
const FILES_PER_TURN = 500;

interface Stamp {
  readonly changedAt: number;
  readonly size: number;
}
type Stamps = ReadonlyMap<string, Stamp>;

/**
 * Notices changes by polling. The system's own watches are lost when a clean build removes a folder, are scarce on
 * Linux, lock folders on Windows and miss what a container writes.
 */
export class Watcher {
  private paths: readonly string[] = [];
  private seen: Stamps = new Map();
  private isUnsettled = false;
  private isPrompted = false;
  private cost = 0;
  private timer: NodeJS.Timeout | undefined;
  private isStopped = false;
  /** Looks run one at a time. */
  private queue = Promise.resolve();

  /** Unless `isDeep`, the folders in a watched folder are left out. */
  constructor(
    private readonly leastPause: number,
    private readonly isDeep: boolean,
    private readonly onChange: () => void,
  ) {}

  /** Takes the files as they are now for known. */
  catchUp(): Promise<void> {
    return this.enqueue(async () => {
      this.seen = await this.scan();
      this.isUnsettled = false;
    });
  }

  /** A file that was not watched until now counts as changed if it is younger than `since`. */
  watch(paths: readonly string[], since: number): Promise<void> {
    return this.enqueue(async () => {
      if (paths.join("\0") === this.paths.join("\0")) return;
      this.paths = paths;
      const stamps = await this.scan();
      for (const [file, stamp] of stamps) {
        const known = this.seen.get(file);
        this.isUnsettled ||= known ? !isSame(known, stamp) : stamp.changedAt >= since;
      }
      this.seen = stamps;
    });
  }

  /** The editor has seen a change. */
  lookSoon(): void {
    this.isPrompted = true;
    this.schedule();
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  private async look(): Promise<void> {
    this.isPrompted = false;
    const stamps = await this.scan();
    const isQuiet =
      stamps.size === this.seen.size && [...stamps].every(([file, stamp]) => isSame(this.seen.get(file), stamp));
    this.seen = stamps;
    if (isQuiet && this.isUnsettled && !this.isStopped) this.onChange();
    this.isUnsettled = !isQuiet;
  }

  private enqueue(step: () => Promise<void>): Promise<void> {
    return (this.queue = this.queue.then(step).then(() => this.schedule()));
  }

  private schedule(): void {
    const delay = this.isUnsettled || this.isPrompted ? QUIET_MS : Math.max(this.leastPause, this.cost * IDLE_FACTOR);
    clearTimeout(this.timer);
    if (!this.isStopped) this.timer = setTimeout(() => void this.enqueue(() => this.look()), delay).unref();
  }

  private async scan(): Promise<Stamps> {
    const start = performance.now();
    const stamps = new Map<string, Stamp>();
    const names = this.isDeep ? WATCHED_NAMES : WATCHED_NAMES.map((name) => name.replace("**/", ""));
    for (const path of this.paths) {
      const options = { cwd: path, absolute: true, ignore: ["**/node_modules/**"], expandDirectories: false };
      // A folder can go while it is being listed. The next look then tells.
      const files = statOf(path)?.isDirectory() ? await glob(names, options).catch(() => []) : [path];
      for (const [index, file] of files.entries()) {
        if (index % FILES_PER_TURN === FILES_PER_TURN - 1) await nextTurn();
        const stats = statOf(file);
        // Unlike the time of modification, no tool can set this one back.
        if (stats) stamps.set(file, { changedAt: stats.ctimeMs, size: stats.size });
      }
    }
    // One slow look, on a busy machine, must not put off the next for minutes.
    const took = performance.now() - start;
    this.cost = Math.min(took, 2 * this.cost + 10);
    return stamps;
  }
}

function isSame(a: Stamp | undefined, b: Stamp): boolean {
  return a?.changedAt === b.changedAt && a.size === b.size;
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
