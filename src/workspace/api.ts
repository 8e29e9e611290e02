export type { WorkspaceStatistics } from "./live-program.js";
