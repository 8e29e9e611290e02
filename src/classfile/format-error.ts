/** Bytes that do not follow their format. The message is the cause; whoever catches it knows the file. */
export class FormatError extends Error {
  override readonly name = "FormatError";
}
