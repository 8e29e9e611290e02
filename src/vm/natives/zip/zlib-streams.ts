import type { ZStream } from "pako";
import { JavaError } from "../../engine/interruptions.js";
import type { Vm } from "../../vm.js";

/** The states of inflaters and deflaters, by address. One is copied when it first changes after a milestone. */
export class ZlibStreams {
  private readonly streams = new Map<bigint, { readonly stream: ZStream; readonly epoch: number }>();

  constructor(private readonly vm: Vm) {}

  /** `bytes` is what it takes of the heap's limit. */
  add(stream: ZStream, bytes: number): bigint {
    const { journal, memory } = this.vm;
    const address = memory.allocate(bytes);
    if (address === 0n) throw new JavaError("java/lang/OutOfMemoryError");
    journal.put(this.streams, address, { stream, epoch: journal.epoch });
    return address;
  }

  peek(address: bigint): ZStream {
    const entry = this.streams.get(address);
    if (entry === undefined) throw new JavaError("java/lang/InternalError", "no such zlib stream");
    return entry.stream;
  }

  touch(address: bigint): ZStream {
    const { journal } = this.vm;
    if (journal.isFinal || this.streams.get(address)?.epoch === journal.epoch) return this.peek(address);
    const stream = deepCopy(this.peek(address), new Map());
    journal.put(this.streams, address, { stream, epoch: journal.epoch });
    return stream;
  }

  remove(address: bigint): void {
    this.vm.memory.free(address);
    this.vm.journal.put(this.streams, address, undefined);
  }
}

/** It keeps cycles, and what is shared stays shared. */
function deepCopy<Value>(value: Value, copies: Map<unknown, unknown>): Value {
  if (typeof value !== "object" || value === null) return value;
  if (!copies.has(value)) {
    if (ArrayBuffer.isView(value) || Array.isArray(value)) copies.set(value, (value as unknown[]).slice());
    else {
      const copy = Object.create(Object.getPrototypeOf(value) as object) as Record<string, unknown>;
      copies.set(value, copy);
      for (const [key, part] of Object.entries(value)) copy[key] = deepCopy(part, copies);
    }
  }
  return copies.get(value) as Value;
}
