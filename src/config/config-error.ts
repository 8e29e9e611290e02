import { UsageError } from "../lint/options.js";
import type { Position } from "./config.js";

/** A fault in a config file. An editor can show it at `position`. */
export class ConfigError extends UsageError {
  constructor(
    readonly position: Position,
    message: string,
  ) {
    super(`${position.file}:${position.line}:${position.column}: ${message}`);
  }
}
