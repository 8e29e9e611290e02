/** A measurement that could not be made. The message is meant for the user. */
export class BenchError extends Error {
  override readonly name = "BenchError";
}
