import { chmodSync, readdirSync, readFileSync, realpathSync, utimesSync } from "node:fs";
import { join, relative } from "node:path";
import { zipSync } from "fflate";
import { afterEach, beforeEach, vi } from "vitest";
import { check, type Config, prepareInputs, type PrepareOptions } from "../../src/index.js";
import { installedJdk } from "../classfile/installed-jdk.js";
import { scratch, writeFiles } from "../java.js";

/** A class whose line 6 has a finding if it is racy. */
export function counter(name: string, kind: "safe" | "racy" = "safe", more = "") {
  const [, packageName, simpleName] = /^(?:(.*)\.)?(.*)$/.exec(name);
  return `${packageName ? `package ${packageName};` : ""}
public class ${simpleName} {
  private int count;
  public synchronized void add() { count++; }
  public synchronized int get() { return count; }
  public ${kind === "safe" ? "synchronized " : ""}void remove() { count--; }
  ${more}
}
`;
}

export function pom(artifact: string, body = "", group = "shop", version = "1") {
  return `<project><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version>${body}</project>`;
}

/** Each is `group:artifact:version`, and then any more of the element. */
export function dependencies(...all: string[]) {
  const elements = all.map((each) => {
    const [, group, artifact, version, more] = /^([^:]*):([^:]*):([^<]*)(.*)$/.exec(each);
    return `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId>${version && `<version>${version}</version>`}${more}</dependency>`;
  });
  return `<dependencies>${elements.join("")}</dependencies>`;
}

/** Gives each test a cache, a home and so local repositories of its own. */
export function isolate() {
  const place = { home: "", cache: "" };
  beforeEach(() => {
    Object.assign(place, { home: realpathSync(scratch()), cache: scratch() });
    const unset = [
      "GRADLE_USER_HOME",
      "MAVEN_OPTS",
      "MAVEN_ARGS",
      "ANDROID_HOME",
      "ANDROID_SDK_ROOT",
      "GIT_DIR",
      "GIT_INDEX_FILE",
    ];
    for (const name of unset) vi.stubEnv(name, undefined);
    if (!process.env.JAVA_HOME) vi.stubEnv("JAVA_HOME", javaHome());
    for (const name of ["HOME", "USERPROFILE"]) vi.stubEnv(name, place.home);
    vi.stubEnv("INTERLINT_CACHE_DIR", place.cache);
  });
  afterEach(() => vi.unstubAllEnvs());
  return place;
}

let home: string | undefined;

/** A version manager's shim would not find its JDK from another home folder. */
function javaHome() {
  return (home ??= installedJdk());
}

export function withoutJdk() {
  vi.stubEnv("JAVA_HOME", undefined);
  vi.stubEnv("PATH", "");
}

/** Writes files as of an hour ago into a new folder whose name needs quoting. */
export function project(files: Record<string, string | Buffer>) {
  const root = join(realpathSync(scratch()), "my 'shop' é");
  for (const file of writeFiles(root, files)) setAge(file, 3600);
  return root;
}

export function setAge(file: string, seconds: number) {
  const time = Date.now() / 1000 - seconds;
  utimesSync(file, time, time);
}

/** Writes a program in Node, to stand in for a build tool. */
export function mockTool(file: string, script: string) {
  const [path] = writeFiles(join(file, ".."), {
    [relative(join(file, ".."), file)]: `#!${process.execPath}\n${script}`,
  });
  chmodSync(path, 0o755);
}

export function listing(folder: string) {
  return (readdirSync(folder, { recursive: true }) as string[]).sort();
}

/** Prepares the inputs. `checked` and `resolved` have the paths in the project, and `cache:` before a compiled class. */
export async function prepare(root: string, options: Partial<PrepareOptions> = {}, config: Config = {}) {
  const phases: string[] = [];
  const onProgress = ({ phase }: { phase: string }) => void phases.push(phase);
  const prepared = await prepareInputs({ root, config, runsProjectCode: true, onProgress, ...options });
  const shown = (paths: readonly string[]) =>
    paths
      .map((path) =>
        path.replace(/^.*[\\/]classes[\\/]\w{32}[\\/]classes[\\/]/, "cache:").replace(`${prepared.base}/`, ""),
      )
      .sort();
  const messages = prepared.problems.map(({ severity, file, message }) => `${severity}: ${file}: ${message}`);
  return {
    ...prepared,
    phases,
    messages,
    checked: shown(prepared.options.paths),
    resolved: shown(prepared.options.classpath),
  };
}

/** The places of the findings. */
export async function findings({ options }: Awaited<ReturnType<typeof prepare>>) {
  const result = await check({ ...options, cache: undefined });
  if (result.problems.length > 0) throw new Error(JSON.stringify(result.problems));
  return result.findings.map(({ location }) => `${location.file}:${location.line}`);
}

export function jarOf(folder: string) {
  const names = listing(folder).filter((name) => name.endsWith(".class"));
  return Buffer.from(zipSync(Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name))]))));
}
