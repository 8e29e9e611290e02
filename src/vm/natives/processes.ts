import { Fault, nonNull } from "../engine/interruptions.js";
import type { JArray, JObject, RefArray } from "../heap/values.js";
import { START_MILLIS } from "../threads/clock.js";
import { type NativeLibrary, nothingToDo } from "./native.js";

export const PROCESS_ID = 4242n;
const NO_PROCESS = -1n;
const EVERY_PROCESS = 0n;

type LongArray = JArray<BigInt64Array>;

/** The program is the only process of its machine. */
export const PROCESSES: NativeLibrary = {
  "java/lang/ProcessImpl": ({ strings }) => ({
    init: nothingToDo,
    start({ elements }: RefArray) {
      throw new Fault(
        `the program tried to start the process ${strings.textOf(nonNull(elements[0]))}, and the VM starts none`,
      );
    },
  }),
  "java/lang/ProcessHandleImpl": ({ journal }) => ({
    getCurrentPid0: () => PROCESS_ID,
    isAlive0: (id: bigint) => (id === PROCESS_ID ? START_MILLIS : NO_PROCESS),
    parent0: () => NO_PROCESS,
    getProcessPids0(parent: bigint, ids: LongArray, parents: LongArray | null, starts: LongArray | null) {
      if (parent !== EVERY_PROCESS) return 0;
      for (const [array, value] of [
        [ids, PROCESS_ID],
        [parents, 0n],
        [starts, START_MILLIS],
      ] as const) {
        if (array === null) continue;
        journal.touchElements(array, 0, 1);
        array.elements[0] = value;
      }
      return 1;
    },
  }),
  "java/lang/ProcessHandleImpl$Info": ({ heap, strings }) => ({
    info0(self: JObject) {
      heap.set(self, "startTime", START_MILLIS);
      heap.set(self, "user", strings.make("user"));
    },
  }),
};
