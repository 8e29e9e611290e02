import type { Console } from "../../vm/vm.js";

/** In UTF-16 code units. The end of a long output is what tells of a failure. */
const KEPT = 16_000;

/** A console without input that keeps the end of what is written to either stream. */
export class Printed implements Console {
  private readonly decoders = { out: new TextDecoder(), err: new TextDecoder() };

  constructor(
    private kept = "",
    private readonly onText?: (text: string) => void,
  ) {}

  get text(): string {
    return this.kept.length > KEPT ? `...${this.kept.slice(-KEPT)}` : this.kept;
  }

  write(stream: "out" | "err", bytes: Uint8Array): void {
    const text = this.decoders[stream].decode(bytes, { stream: true });
    this.kept += text;
    if (this.kept.length > 4 * KEPT) this.kept = this.text;
    this.onText?.(text);
  }

  read(): Uint8Array {
    return new Uint8Array();
  }
}
