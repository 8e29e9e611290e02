import { spawnSync } from "node:child_process";
import { relative, sep } from "node:path";
import { realPath, repositoryRoot } from "../classpath/repository.js";
import { UsageError } from "../lint/options.js";

const DEEPEN = 'run "git fetch --unshallow", or check out with "fetch-depth: 0" (GitHub) or "GIT_DEPTH: 0" (GitLab)';

/** The folder that reports name the sources of `input` from, as `reportedPath` chooses it. Outside git, it is `base`. */
export function reportRoot(input: string | undefined, base = "."): string {
  const own = repositoryRoot(realPath("."));
  const path = realPath(input ?? ".");
  if (own !== undefined && relative(own, path).split(sep)[0] !== "..") return own;
  return repositoryRoot(path) ?? own ?? realPath(base);
}

/**
 * The files that differ from where HEAD branched off `ref`, relative to `root`: committed, staged, edited or untracked.
 * A renamed file is there under both names.
 * @throws UsageError if git cannot tell.
 */
export function changedSince(ref: string, root: string): string[] {
  const refuse = (cause: string): never => {
    throw new UsageError(`cannot find the changes since "${ref}": ${cause}`);
  };
  /** Status 1 is git's "no". Any other failure is passed on in its own words. */
  const git = (...args: string[]): string | undefined => {
    const { status, stdout, stderr, error } = spawnSync("git", args, {
      cwd: root,
      encoding: "utf8",
      maxBuffer: Infinity,
    });
    if (error) return refuse(`git could not be run (${(error as NodeJS.ErrnoException).code ?? error.message})`);
    if (status === 0) return stdout;
    return status === 1 ? undefined : refuse(`git says: ${stderr.trim().replace(/\s*\n\s*/g, " ")}`);
  };
  const commitOf = (name: string): string | undefined =>
    name.startsWith("-") || name.startsWith("^")
      ? undefined
      : git("rev-parse", "--verify", "--quiet", `${name}^{commit}`)?.trim();
  const isShallow = (): boolean => git("rev-parse", "--is-shallow-repository")?.trim() === "true";

  if (repositoryRoot(root) === undefined) refuse(`${root} is not in a git repository`);
  if (ref.includes("..")) refuse("give one branch, tag or commit, and no range");
  if (commitOf("HEAD") === undefined) refuse("the repository has no commit yet");
  const commit = commitOf(ref);
  if (commit === undefined) {
    if (commitOf(`origin/${ref}`) !== undefined) refuse(`there is no such local branch; did you mean "origin/${ref}"?`);
    const advice = isShallow() ? `this is a shallow clone: ${DEEPEN}` : "fetch it, or check its spelling";
    return refuse(`git knows no such branch, tag or commit; ${advice}`);
  }
  const base =
    git("merge-base", commit, "HEAD")?.trim() ??
    refuse(
      isShallow()
        ? `this shallow clone lacks the commit where HEAD branched off; ${DEEPEN}`
        : "it shares no history with HEAD",
    );
  const lists = [
    git("diff", "--name-only", "--no-renames", "--relative", "-z", base, "--"),
    git("ls-files", "--others", "--exclude-standard", "-z"),
  ];
  const files = lists.flatMap((list) => (list ?? refuse("git could not list them")).split("\0"));
  return [...new Set(files.filter(Boolean))].sort();
}
