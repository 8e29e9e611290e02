export { asCheckResult } from "./exploration-findings.js";
export { formatExplorationGithub } from "./exploration-github.js";
export { formatExplorationSarif } from "./exploration-sarif.js";
export { formatExplorationHtml } from "./html/exploration.js";
export { formatGithub } from "./github.js";
export { formatGitlab } from "./gitlab.js";
export { formatHtml, type HtmlOptions } from "./html/page.js";
export { formatBaselineUpdate } from "./text.js";
