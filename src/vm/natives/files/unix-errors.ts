import { constants } from "node:os";
import { attempt, ERROR_TEXTS, type ErrorCode } from "../../files/errno.js";
import type { Vm } from "../../vm.js";
import type { ClassNatives, NativeResult } from "../native.js";

/** The JDK was built for this host, so it has the host's numbers. */
function errorNumber(code: ErrorCode): number {
  return constants.errno[code];
}

export function errorText(number: number): string {
  const code = (Object.keys(ERROR_TEXTS) as ErrorCode[]).find((known) => errorNumber(known) === number);
  return code === undefined ? `Unknown error ${number}` : ERROR_TEXTS[code];
}

/** 0, or the number of the error. */
export function statusOf(call: () => unknown): number {
  return attempt(
    () => (call(), 0),
    ({ code }) => errorNumber(code),
  );
}

/** Makes the natives fail as `sun.nio.fs` expects. */
export function withUnixExceptions({ control }: Vm, natives: ClassNatives): ClassNatives {
  const raise = ({ code }: { code: ErrorCode }): undefined =>
    control.construct("sun/nio/fs/UnixException", "(I)V", [errorNumber(code)], (made) => control.throwObject(made));
  return Object.fromEntries(
    Object.entries(natives).map(([name, native]) => [
      name,
      (...args: never[]): NativeResult => attempt(() => native(...args), raise),
    ]),
  );
}
