import {
  accessSync,
  chmodSync,
  constants,
  realpathSync,
  renameSync,
  type Stats,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import { getSystemErrorMap } from "node:util";
import { makeFolder, withDraft } from "../../files/writing.js";
import { UsageError } from "../../runtime.js";
import { writeTo } from "./terminal.js";

export interface Output {
  /** Absent if the report goes to a file. */
  readonly stream?: NodeJS.WriteStream;
  /** The real path of the file that the report replaces. Absent for a stream, a device or a pipe. */
  readonly file?: string;
  write(text: string | Uint8Array): Promise<void> | void;
}

/** Files that a folder among the inputs may supply. */
const INPUT_NAME = /\.(class|jar|war|ear|aar|jmod|zip|java|kts?|scala|groovy)$|[\\/]lib[\\/]modules$/i;

/** Decides where a report goes. Whatever would stop it being written is found now, before the work is done. */
export function openOutput(path: string | undefined, inputs: readonly string[] = []): Output {
  // Opening these by name would fail on a socket, and would truncate a file that the shell appends to.
  if (path === undefined || ["-", "/dev/stdout", "/dev/fd/1"].includes(path)) return toStream(process.stdout);
  if (["/dev/stderr", "/dev/fd/2"].includes(path)) return toStream(process.stderr);
  const output = writing(path, () => prepareFile(path, inputs));
  return { file: output.file, write: (text) => writing(path, () => output.write(text)) };
}

function toStream(stream: NodeJS.WriteStream): Output {
  const write = (text: string | Uint8Array): Promise<void> =>
    writeTo(stream, text).catch((error: unknown) => {
      throw cannotWrite("the report", error);
    });
  return { stream, write };
}

function prepareFile(path: string, inputs: readonly string[]): Output {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory() || path.endsWith("/") || path.endsWith(sep)) {
    throw new UsageError(`cannot write ${path}: it is a folder`);
  }
  if (existing) accessSync(path, constants.W_OK);
  // A device or a pipe is written to, never replaced.
  if (existing && !existing.isFile()) return { write: (text) => writeFileSync(path, text) };
  const target = existing ? realpathSync(path) : path;
  if (existing && (INPUT_NAME.test(target) || inputs.some((input) => isSameFile(input, existing)))) {
    throw new UsageError(`cannot write ${path}: the report would overwrite an input`);
  }
  makeFolder(dirname(target));
  withDraft(target, "", () => undefined);
  const write = (text: string | Uint8Array): void =>
    withDraft(target, text, (draft) => {
      if (existing) chmodSync(draft, existing.mode);
      renameSync(draft, target);
    });
  return { file: join(realpathSync(dirname(target)), basename(target)), write };
}

function isSameFile(path: string, file: Stats): boolean {
  try {
    const { dev, ino } = statSync(path);
    return dev === file.dev && ino === file.ino;
  } catch {
    return false;
  }
}

function writing<T>(path: string, act: () => T): T {
  try {
    return act();
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

function cannotWrite(what: string, error: unknown): unknown {
  const cause = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1];
  return cause === undefined ? error : new UsageError(`cannot write ${what}: ${cause}`);
}
