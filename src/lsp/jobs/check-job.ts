import { dirname, join, resolve } from "node:path";
import {
  applyBaseline,
  baselineFile,
  checkOptionsOf,
  type CheckResult,
  type Config,
  CONFIG_FILE_NAME,
  ConfigError,
  findBaseline,
  loadConfig,
  type PreparedInputs,
  prepareInputs,
  type Progress,
  UsageError,
  type Workspace,
} from "../../index.js";
import type { Checked, CheckRequest, Refused } from "./jobs.js";
import { Placer } from "./placing.js";
import { foldersUp } from "../roots.js";
import { canonical, type Place, placeAt, readSnapshot } from "../snapshot.js";

/** Does what `interlint` does in a project's folder: reads the config, compiles, checks, and applies the baseline. */
export class CheckJob {
  /** Kept until the next run, since inference reads its classes too. */
  private prepared: PreparedInputs | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly onProgress: (progress: Progress) => void,
    private readonly signal: AbortSignal,
  ) {}

  async run(request: CheckRequest): Promise<Checked | Refused> {
    const settings = foldersUp(request.root.folder).map((folder) => join(folder, CONFIG_FILE_NAME));
    try {
      const config = loadConfig({ folder: request.root.folder });
      settings.push(baselineFile(config, request.root.folder), ...pluginsOf(config));
      return await this.check(request, config, settings);
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      const watched = [...settings, ...(this.prepared?.watched ?? [])];
      return { kind: "refused", message: error.message, place: placeOf(error, request.root.folder, settings), watched };
    }
  }

  dispose(): void {
    this.prepared?.dispose();
  }

  private async check(
    { root, runsProjectCode }: CheckRequest,
    config: Config,
    settings: readonly string[],
  ): Promise<Checked> {
    const { onProgress, signal } = this;
    const baseline = findBaseline(config, root.folder);
    const ruleOptions = await checkOptionsOf(config, { runsProjectCode });
    const pluginFiles = ruleOptions.plugins?.flatMap(({ files = [] }) => files) ?? [];
    const paths = root.lone === undefined ? undefined : [root.lone];
    const prepared = await prepareInputs({ root: root.folder, paths, config, runsProjectCode, onProgress, signal });
    this.dispose();
    this.prepared = prepared;
    const inputs = { ...prepared.options, models: ruleOptions.models, onProgress: undefined };
    const result: CheckResult =
      inputs.paths.length === 0
        ? { findings: [], problems: [], rules: [], classes: 0 }
        : await this.workspace.check({ ...ruleOptions, ...inputs, onProgress });
    const gated = baseline ? applyBaseline(result, baseline, { root: prepared.base }) : result;
    return {
      kind: "checked",
      ...new Placer(prepared).place({ ...gated, problems: [...prepared.problems, ...gated.problems] }),
      stale: prepared.stale.map(canonical),
      watched: [...settings, ...pluginFiles, ...prepared.watched],
      withheld: runsProjectCode ? [] : projectCodeIn(config),
      inputs,
      base: prepared.base,
    };
  }
}

/** Watched even if they cannot be loaded, so that mending one starts a check. */
function pluginsOf({ file, plugins = [] }: Config): string[] {
  return plugins.filter((specifier) => specifier.startsWith(".")).map((path) => resolve(dirname(file!), path));
}

function projectCodeIn(config: Config): string[] {
  return [
    Boolean(config.plugins?.length) && "rule plugins",
    config.buildTool === true && "the build tool",
    config.annotationProcessors === true && "annotation processors",
  ].filter((what) => what !== false);
}

function placeOf(error: UsageError, folder: string, files: readonly string[]): Place | undefined {
  // A complaint about the baseline starts with its path.
  const { file, line } =
    error instanceof ConfigError
      ? error.position
      : {
          file: files.find((each) => error.message.startsWith(`${each}: `)),
          line: Number(/ on line (\d+)/.exec(error.message)?.[1] ?? 1),
        };
  const source = file === undefined ? undefined : readSnapshot(resolve(folder, file));
  return source && placeAt(source, line);
}
