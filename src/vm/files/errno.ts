import { JavaError } from "../engine/interruptions.js";

/** What `strerror` says. */
export const ERROR_TEXTS = {
  EACCES: "Permission denied",
  EBADF: "Bad file descriptor",
  EEXIST: "File exists",
  EINVAL: "Invalid argument",
  EIO: "Input/output error",
  EISDIR: "Is a directory",
  ELOOP: "Too many levels of symbolic links",
  EMFILE: "Too many open files",
  ENAMETOOLONG: "File name too long",
  ENODATA: "No data available",
  ENODEV: "No such device",
  ENOENT: "No such file or directory",
  ENOSPC: "No space left on device",
  ENOTDIR: "Not a directory",
  ENOTEMPTY: "Directory not empty",
  ENOTSUP: "Operation not supported",
  EPERM: "Operation not permitted",
} as const;

export type ErrorCode = keyof typeof ERROR_TEXTS;

/** A system call has failed. Unless a native makes something else of it, the program gets an `IOException`. */
export class Errno extends JavaError {
  constructor(readonly code: ErrorCode) {
    super("java/io/IOException", ERROR_TEXTS[code]);
  }
}

export function attempt<Result, Failure = Result>(
  call: () => Result,
  otherwise: (error: Errno) => Failure,
): Result | Failure {
  try {
    return call();
  } catch (error) {
    if (error instanceof Errno) return otherwise(error);
    throw error;
  }
}

export function succeeds(call: () => unknown): boolean {
  return attempt(
    () => (call(), true),
    () => false,
  );
}
