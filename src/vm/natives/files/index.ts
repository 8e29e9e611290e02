import type { NativeLibrary } from "../native.js";
import { CHANNELS } from "./channels.js";
import { CODE_SOURCES } from "./code-sources.js";
import { FILE_NAMES } from "./file-names.js";
import { FILE_STORES } from "./file-stores.js";
import { RESOURCES } from "./resources.js";
import { STREAMS } from "./streams.js";
import { SYSTEM_CALLS } from "./system-calls.js";

export const FILES: NativeLibrary = {
  ...CHANNELS,
  ...CODE_SOURCES,
  ...FILE_NAMES,
  ...FILE_STORES,
  ...RESOURCES,
  ...STREAMS,
  ...SYSTEM_CALLS,
};
