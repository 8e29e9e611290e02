import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { isFile } from "../../classpath/folder.js";
import { decodeSource } from "../../classpath/source-text.js";

/** What every run of Maven in a project is told, besides the POMs. */
export interface MavenSettings {
  readonly localRepository: string;
  readonly properties: ReadonlyMap<string, string>;
  readonly profiles: readonly string[];
}

export function readMavenSettings(top: string): MavenSettings {
  const read = (file: string): string => (isFile(file) ? decodeSource(readFileSync(file)) : "");
  const { MAVEN_OPTS = "", MAVEN_ARGS = "" } = process.env;
  const flags = [MAVEN_OPTS, read(join(top, ".mvn/maven.config")).replace(/^#.*/gm, ""), MAVEN_ARGS].join(" ");
  const properties = new Map(
    Array.from(flags.matchAll(/(?<!\S)-D\s*([^\s=]+)(?:=(?:"([^"]*)"|(\S*)))?/g), ([, name, quoted, bare]) => [
      name,
      quoted ?? bare ?? "true",
    ]),
  );
  const settings = read(join(homedir(), ".m2/settings.xml")).replace(/<!--[^]*?-->/g, "");
  const named = /<localRepository>\s*([^<]*?)\s*</
    .exec(settings)?.[1]
    .replace("${user.home}", homedir)
    .replace(/\$\{env\.(\w+)\}/g, (_, name: string) => process.env[name] ?? "");
  return {
    localRepository: resolve(top, properties.get("maven.repo.local") || named || join(homedir(), ".m2/repository")),
    properties,
    profiles: [...flags.matchAll(/(?<!\S)-P\s*(\S+)/g)].flatMap(([, ids]) => ids.split(",")),
  };
}
