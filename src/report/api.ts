export { formatGithub } from "./github.js";
export { formatGitlab } from "./gitlab.js";
export { formatHtml, type HtmlOptions } from "./html/page.js";
export { formatBaselineUpdate } from "./text.js";
