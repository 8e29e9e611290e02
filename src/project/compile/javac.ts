import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isFile } from "../../classpath/folder.js";
import { realPath } from "../../classpath/repository.js";
import { type JavacSettings, javaVersion } from "../model.js";
import { complaintOf, programIn, programOnPath, runProgram, ToolFailure } from "../process.js";

export interface Javac {
  readonly program: string;
  /** Such as `17.0.15`. */
  readonly fullVersion: string;
  readonly version: number;
}

const OLDEST_VERSION = 8;

/** @throws ToolFailure */
export async function findJavac(jdk: string | undefined, signal: AbortSignal | undefined): Promise<Javac> {
  const homes = [jdk, process.env.JAVA_HOME].flatMap((home) => (home ? [home, join(home, "Contents", "Home")] : []));
  const program = homes.map((home) => programIn(join(home, "bin"), "javac")).find(Boolean) ?? programOnPath("javac");
  if (program === undefined) throw new ToolFailure("there is no javac in --jdk, in JAVA_HOME or on the PATH");
  // Reading this file saves starting a JVM. A version manager's shim has none beside it.
  const release = join(dirname(realPath(program)), "..", "release");
  let fullVersion = isFile(release) ? /^JAVA_VERSION="(.*)"/m.exec(readFileSync(release, "utf8"))?.[1] : undefined;
  if (fullVersion === undefined) {
    const outcome = await runProgram(program, ["-version"], { cwd: dirname(program), signal });
    fullVersion = /^javac (\d\S*)/m.exec(outcome.stdout + outcome.stderr)?.[1];
    if (fullVersion === undefined) throw new ToolFailure(`${program} does not work: ${complaintOf(outcome, /error/i)}`);
  }
  return { program, fullVersion, version: javaVersion(/^[\d.]*\d/.exec(fullVersion)?.[0]) ?? OLDEST_VERSION };
}

/**
 * The flags for the build's settings. Sources are compiled on the class path, without their `module-info.java`, which
 * gives the same classes and needs no module path. Of the build's own arguments, none that runs code gets through.
 */
export function flagsFor(settings: JavacSettings, javac: Javac, runsProcessors: boolean): string[] {
  const words = (settings.arguments ?? []).flatMap((word) => (word.startsWith("-A") ? word : word.split(/\s+/)));
  const valuesOf = (flag: string): string[] =>
    words.flatMap((word, at) =>
      word === flag ? (words[at + 1] ?? []) : word.startsWith(`${flag}=`) ? word.slice(flag.length + 1) : [],
    );
  const isPlatform = (name: string): boolean => /^(java|jdk)\.[\w./]+$/.test(name);
  const exported = valuesOf("--add-exports")
    .map((value) => value.split("=")[0])
    .filter(isPlatform);
  const added = valuesOf("--add-modules")
    .flatMap((value) => value.split(","))
    .filter(isPlatform);
  const isPreview = words.includes("--enable-preview") && javac.version > 11;
  const version = isPreview
    ? javac.version
    : Math.min(Math.max(settings.version ?? javac.version, OLDEST_VERSION), javac.version);
  const isRelease = settings.isRelease === true && javac.version > 8 && exported.length === 0;
  return [
    ...(isRelease ? ["--release", `${version}`] : ["-source", `${version}`, "-target", `${version}`]),
    ...(isPreview ? ["--enable-preview"] : []),
    ...(version > 8
      ? [
          ...exported.map((name) => `--add-exports=${name}=ALL-UNNAMED`),
          ...added.map((name) => `--add-modules=${name}`),
        ]
      : []),
    ...words.filter((word) => word === "-parameters" || (runsProcessors && /^-A[\w.]+(=|$)/.test(word))),
    ...(runsProcessors ? [] : ["-proc:none"]),
    ...["-g", "-nowarn", "-Xlint:none", "-implicit:none", "-XDignore.symbol.file", "-Xmaxerrs", "10"],
  ];
}

export interface Diagnostic {
  readonly file: string;
  readonly line: number;
  readonly message: string;
}

/** A JVM that starts fast, and speaks English in UTF-8. */
const JVM_FLAGS = [
  "-XX:+IgnoreUnrecognizedVMOptions",
  "-XX:TieredStopAtLevel=1",
  "-Xshare:auto",
  "-Duser.language=en",
  ...["file", "stderr", "sun.stderr"].map((name) => `-D${name}.encoding=UTF-8`),
].map((flag) => `-J${flag}`);

/**
 * Runs javac on an argument file, and returns its errors.
 * @throws ToolFailure if it fails and blames no source.
 */
export async function runJavac(
  javac: Javac,
  argumentFile: string,
  signal: AbortSignal | undefined,
): Promise<Diagnostic[]> {
  // In the POSIX locale, Java can open no file whose name is not ASCII.
  const env = process.platform === "linux" ? { ...process.env, LC_ALL: "C.UTF-8" } : process.env;
  const outcome = await runProgram(javac.program, [...JVM_FLAGS, `@${argumentFile}`], {
    cwd: dirname(argumentFile),
    env,
    signal,
  });
  if (outcome.status === 0) return [];
  const errors = outcome.stderr.matchAll(/^(.+\.java):(\d+): error: (.*)(?:\r?\n.*\r?\n.*\r?\n\s+symbol:\s+(.*))?/gm);
  const diagnostics = Array.from(errors, ([, file, line, message, symbol]) => ({
    file,
    line: Number(line),
    message: symbol ? `${message}: ${symbol}` : message,
  }));
  if (diagnostics.length === 0) throw new ToolFailure(`javac failed: ${complaintOf(outcome, /error|exception/i)}`);
  return diagnostics;
}

/** In an argument file, quotes keep a word whole, and a backslash escapes. */
export function argumentFileText(words: readonly string[]): string {
  const escaped = (word: string): string =>
    word.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n").replaceAll("\r", "\\r");
  return words.map((word) => `"${escaped(word)}"\n`).join("");
}
