/** Runs a task once for any number of requests that come close together, and never twice at the same time. */
export class Repeater {
  private timer: NodeJS.Timeout | undefined;
  private isRunning = false;
  private isWanted = false;
  private isStopped = false;

  /** `task` must not reject. */
  constructor(
    private readonly delay: number,
    private readonly task: () => Promise<void> | void,
  ) {}

  request(): void {
    this.isWanted = true;
    if (this.isRunning || this.isStopped) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.run(), this.delay);
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  private async run(): Promise<void> {
    [this.isRunning, this.isWanted] = [true, false];
    await this.task();
    this.isRunning = false;
    if (this.isWanted) this.request();
  }
}
