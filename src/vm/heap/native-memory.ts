import { Fault } from "../engine/interruptions.js";
import type { Vm } from "../vm.js";
import { type ByteArray, bytesOf, JArray, type Stamped } from "./values.js";

/** An address is the number of a block above an offset of this many bits. */
const OFFSET_BITS = 32n;

/** Memory outside the Java heap, as `Unsafe` and direct buffers use it. It counts towards the heap's limit. */
export class NativeMemory {
  private readonly blocks = new Map<number, ByteArray>();
  private readonly state: Stamped & { count: number; bytes: number } = { epoch: 0, count: 0, bytes: 0 };

  constructor(private readonly vm: Vm) {}

  get bytes(): number {
    return this.state.bytes;
  }

  /** The blocks, in the order of their addresses. */
  contents(): Buffer[] {
    return Array.from({ length: this.state.count }, (_, index) =>
      bytesOf(this.blocks.get(index + 1)?.elements ?? new Int8Array()),
    );
  }

  /** 0 if there is no room. */
  allocate(size: number): bigint {
    if (size >= 2 ** 31 || this.state.bytes + size > this.vm.limits.heapBytes) return 0n;
    this.vm.journal.touch(this.state).bytes += size;
    this.vm.cpu.allocated += size;
    return this.map(new Int8Array(size));
  }

  /** Gives an address to bytes that exist already. */
  map(bytes: Int8Array): bigint {
    const { journal, classes } = this.vm;
    const block = ++journal.touch(this.state).count;
    journal.put(this.blocks, block, new JArray(classes.platform("[B"), journal.epoch, bytes));
    return BigInt(block) << OFFSET_BITS;
  }

  /** Changes the size of a block, which keeps its address. False if there is no room. */
  resize(address: bigint, size: number): boolean {
    const { cpu, journal, limits } = this.vm;
    const { type, elements } = this.locate(address, 0).block;
    const growth = size - elements.length;
    if (size >= 2 ** 31 || (growth > 0 && this.state.bytes + growth > limits.heapBytes)) return false;
    const bytes = new Int8Array(size);
    bytes.set(elements.subarray(0, size));
    journal.touch(this.state).bytes += growth;
    cpu.allocated += Math.max(growth, 0);
    journal.put(this.blocks, Number(address >> OFFSET_BITS), new JArray(type, journal.epoch, bytes));
    return true;
  }

  free(address: bigint): void {
    const { journal } = this.vm;
    journal.touch(this.state).bytes -= this.locate(address, 0).block.length;
    journal.put(this.blocks, Number(address >> OFFSET_BITS), undefined);
  }

  locate(address: bigint, size: number): { block: ByteArray; offset: number } {
    const block = this.blocks.get(Number(address >> OFFSET_BITS));
    const offset = Number(BigInt.asUintN(Number(OFFSET_BITS), address));
    if (block === undefined || size < 0 || offset + size > block.length) {
      throw new Fault(`the program used ${size} bytes at address ${address}, which is not allocated`);
    }
    return { block, offset };
  }

  /** A view of the memory, for reading only. */
  read(address: bigint, size: number): Buffer {
    const { block, offset } = this.locate(address, size);
    return bytesOf(block.elements).subarray(offset, offset + size);
  }

  write(address: bigint, bytes: Uint8Array): void {
    const { block, offset } = this.locate(address, bytes.length);
    this.vm.journal.touchElements(block, offset, offset + bytes.length);
    block.elements.set(bytes, offset);
  }
}
