export type { KnownSource, KnownSources } from "../classpath/known-sources.js";
export { cacheFolder } from "./cache-folder.js";
export { prepareInputs } from "./prepare.js";
export type { PreparedInputs, PrepareOptions } from "./request.js";
