export type { WorkspaceCheckOptions, WorkspaceInferOptions } from "./workspace.js";
