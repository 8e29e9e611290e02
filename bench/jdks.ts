import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { zipSync } from "fflate";
import { readImage } from "../src/classpath/jimage.js";
import { BenchError } from "./bench-error.js";
import { CACHE, cached } from "./cache.js";

export interface Jdk {
  readonly home: string;
  /** Such as `17.0.15`. */
  readonly version: string;
  /** Such as 17. */
  readonly feature: number;
}

const SYSTEM_JDKS = "/usr/lib/jvm";

/** The JDKs that are named, then those in JAVA_HOME, on the PATH and in the system's folder. */
export function findJdks(named: readonly string[]): Jdk[] {
  const onPath = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => [join(folder, "java"), join(folder, "java.exe")])
    .filter((java) => existsSync(java))
    .map((java) => dirname(dirname(realpathSync(java))));
  const installed = existsSync(SYSTEM_JDKS) ? readdirSync(SYSTEM_JDKS).map((name) => join(SYSTEM_JDKS, name)) : [];
  const homes = [...named, ...(process.env.JAVA_HOME ? [process.env.JAVA_HOME] : []), ...onPath, ...installed.sort()];
  return homes.flatMap((home) => {
    const jdk = jdkAt(home);
    if (jdk === undefined && named.includes(home)) throw new BenchError(`${home}: not the home of a JDK 9 or later`);
    return jdk ?? [];
  });
}

function jdkAt(home: string): Jdk | undefined {
  const release = join(home, "release");
  if (!existsSync(release) || !existsSync(imageOf(home))) return undefined;
  const version = /^JAVA_VERSION="([\w.+-]+)"/m.exec(readFileSync(release, "utf8"))?.[1];
  return version === undefined ? undefined : { home: realpathSync(home), version, feature: parseInt(version) };
}

/** The classes of java.base as a jar, which is a form that both tools read. */
export function javaBaseJar({ home, version }: Jdk): string {
  const build = createHash("sha256").update(home).digest("hex").slice(0, 8);
  return cached(join(CACHE, "jdk", `java.base-${version}-${build}.jar`), (draft) => {
    const classes = readImage(readFileSync(imageOf(home))).flatMap((entry) => {
      const name = /^java\.base\/(.+\/.+\.class)$/.exec(entry.name)?.[1];
      return name === undefined ? [] : [[name, entry.read()] as const];
    });
    writeFileSync(draft, zipSync(Object.fromEntries(classes)));
  });
}

function imageOf(home: string): string {
  return join(home, "lib", "modules");
}
