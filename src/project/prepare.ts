import { resolve } from "node:path";
import { realPath, repositoryRoot } from "../classpath/repository.js";
import { cacheFolder } from "./cache-folder.js";
import type { PreparedInputs, PrepareOptions } from "./request.js";

export function prepareInputs(request: PrepareOptions): Promise<PreparedInputs> {
  const { config } = request;
  const root = realPath(request.root);
  const absolute = (paths: readonly string[] = []): string[] => paths.map((path) => resolve(root, path));
  const paths = absolute(request.paths?.length ? request.paths : (config.paths ?? ["."]));
  const jdk = request.jdk ?? config.jdk;
  const options = {
    paths,
    classpath: [...absolute(request.classpath), ...absolute(config.classpath)],
    sourcepath: [...absolute(request.sourcepath), ...absolute(config.sourcepath)],
    jdk: jdk === undefined ? undefined : resolve(root, jdk),
    cache: request.noCache ? undefined : cacheFolder(root),
    knownSources: { folder: root, encoding: config.encoding, files: [] },
  };
  const base = repositoryRoot(root) ?? root;
  return Promise.resolve({ options, problems: [], watched: paths, base, stale: [], dispose: () => undefined });
}
