import { FormatError } from "../classfile/format-error.js";

/** Something wrong with the input. An `error` means that part of the job was not done; a `warning` does not. */
export interface Problem {
  readonly severity: "error" | "warning";
  /** The file, with `!/` before each entry inside an archive. */
  readonly file: string;
  readonly message: string;
}

const SYSTEM_ERRORS: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "no such file or folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EISDIR: "it is a folder",
  ELOOP: "its symbolic links form a loop",
  ENAMETOOLONG: "the name is too long",
  ENOSPC: "no space left on the device",
  ERR_FS_FILE_TOO_LARGE: "it is larger than the limit of 2 GiB",
};

/** The cause of a format or file system error in plain words. Any other error is a fault of ours, and is rethrown. */
export function causeOf(error: unknown): string {
  if (error instanceof FormatError) return error.message;
  if (error instanceof Error && "code" in error && typeof error.code === "string") {
    const cause = SYSTEM_ERRORS[error.code] ?? ("syscall" in error ? error.message : undefined);
    if (cause !== undefined) return cause;
  }
  throw error;
}

/** Collects problems, each once, and lists them in an order that does not depend on when they were met. */
export class Problems {
  private readonly byText = new Map<string, Problem>();

  error(file: string, message: string): void {
    this.byText.set(`${file}\0${message}`, { severity: "error", file, message });
  }

  warning(file: string, message: string): void {
    this.byText.set(`${file}\0${message}`, { severity: "warning", file, message });
  }

  /** Runs `read`. If the input makes it fail, records that against `file` and returns undefined. */
  attempt<T>(file: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      this.error(file, causeOf(error));
      return undefined;
    }
  }

  get count(): number {
    return this.byText.size;
  }

  list(): Problem[] {
    return [...this.byText.keys()].sort().map((key) => this.byText.get(key) as Problem);
  }
}
