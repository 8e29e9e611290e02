export { formatGithub } from "./github.js";
export { formatGitlab } from "./gitlab.js";
export { formatBaselineUpdate } from "./text.js";
