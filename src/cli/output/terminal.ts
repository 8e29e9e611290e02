import { formatProblem } from "../../runtime.js";

/** `--color` and `--no-color` decide; then NO_COLOR; then FORCE_COLOR; then whether `stream` is a terminal. */
export function wantsColor(flag: boolean | undefined, stream: { readonly isTTY?: boolean }): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (flag !== undefined) return flag;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  return stream.isTTY === true && TERM !== "dumb";
}

export function printProblem(problem: Parameters<typeof formatProblem>[0], colorFlag: boolean | undefined): void {
  printNotice(`${formatProblem(problem, { color: wantsColor(colorFlag, process.stderr) })}\n`);
}

/** Writes to standard error. If that fails, there is nowhere left to say so. */
export function printNotice(text: string): void {
  writeTo(process.stderr, text).catch(() => undefined);
}

/** Resolves once the text is handed over. A reader that leaves early, as `head` does, is no failure. */
export function writeTo(stream: NodeJS.WriteStream, text: string | Uint8Array): Promise<void> {
  // The callback gets the error too. Without a listener, the event would end the process.
  if (stream.listenerCount("error") === 0) stream.on("error", () => undefined);
  return new Promise((resolve, reject) => {
    stream.write(text, (error?: NodeJS.ErrnoException | null) => {
      if (error && error.code !== "EPIPE") reject(error);
      else resolve();
    });
  });
}
