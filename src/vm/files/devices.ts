import { scramble } from "../heap/heap.js";
import type { Stamped } from "../heap/values.js";
import type { Vm } from "../vm.js";
import { Errno } from "./errno.js";
import type { InodeKind } from "./inode.js";

/** The standard streams, and what else is in /dev. */
export class Devices {
  /** All that the console has given, for reading again after a rollback. An empty chunk is the end. */
  private readonly input: Uint8Array[] = [];
  private readonly state: Stamped & Record<"chunk" | "offset" | "drawn", number> = {
    epoch: 0,
    chunk: 0,
    offset: 0,
    drawn: 0,
  };

  constructor(private readonly vm: Vm) {}

  /** The rest of the chunk that has been begun. Later chunks do not count, since only a replay would know of them. */
  available(kind: InodeKind): number {
    const { chunk, offset } = this.state;
    return kind === "in" && offset > 0 ? this.input[chunk].length - offset : 0;
  }

  read(kind: InodeKind, length: number): Uint8Array {
    if (kind === "in") return this.readInput(length);
    const bytes = new Uint8Array(kind === "zero" || kind === "random" ? length : 0);
    if (kind !== "random") return bytes;
    const state = this.vm.journal.touch(this.state);
    return bytes.map(() => scramble(Math.imul(++state.drawn, 0x9e3779b9)));
  }

  write(kind: InodeKind, bytes: Uint8Array): void {
    if (kind === "in") throw new Errno("EBADF");
    if (kind === "out" || kind === "err") this.vm.console.write(kind, Buffer.from(bytes));
  }

  private readInput(length: number): Uint8Array {
    const state = this.vm.journal.touch(this.state);
    const chunk = (this.input[state.chunk] ??= new Uint8Array(this.vm.console.read()));
    const bytes = chunk.subarray(state.offset, state.offset + length);
    state.offset += bytes.length;
    if (bytes.length > 0 && state.offset === chunk.length) [state.chunk, state.offset] = [state.chunk + 1, 0];
    return bytes;
  }
}
