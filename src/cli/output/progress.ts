import type { Progress } from "../../index.js";
import { printNotice } from "./terminal.js";

/** In milliseconds: how long work goes on before it is first shown, and then between updates. */
const ON_TERMINAL = { delay: 1000, interval: 100 };
const IN_LOG = { delay: 10_000, interval: 10_000 };
const ERASE_LINE = "\r\x1b[K";

/** Shows long work on standard error. The analysis blocks timers, so its own reports drive the clock. */
export class ProgressLine {
  private readonly startedAt = Date.now();
  private shownAt: number | undefined;

  constructor(
    private readonly print: (text: string) => void = printNotice,
    /** The terminal's width, or undefined where a line cannot be rewritten. */
    private readonly columns: () => number | undefined = terminalColumns,
  ) {}

  update({ phase, done, total }: Progress): void {
    const now = Date.now();
    if (now - this.startedAt < ON_TERMINAL.delay) return;
    const columns = this.columns();
    const { delay, interval } = columns === undefined ? IN_LOG : ON_TERMINAL;
    if (now < (this.shownAt === undefined ? this.startedAt + delay : this.shownAt + interval)) return;
    this.shownAt = now;
    const text = total > 0 ? `${phase}: ${done} of ${total}` : phase;
    this.print(columns === undefined ? `${text}\n` : ERASE_LINE + text.slice(0, columns - 1));
  }

  clear(): void {
    if (this.shownAt !== undefined && this.columns() !== undefined) this.print(ERASE_LINE);
  }
}

function terminalColumns(): number | undefined {
  const { isTTY, columns } = process.stderr;
  return isTTY && process.env.TERM !== "dumb" ? columns || 80 : undefined;
}
