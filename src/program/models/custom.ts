/** What a team says of its own types, by their qualified names. */
export interface CustomModels {
  /** Each call on an instance is safe. */
  readonly threadSafe?: readonly string[];
}
