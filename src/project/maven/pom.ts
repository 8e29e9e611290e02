import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, resolve } from "node:path";
import type { Coordinates } from "../libraries/local-repository.js";
import type { MavenSettings } from "./settings.js";
import { elements, text, type Xml } from "./xml.js";

export interface Dependency extends Coordinates {
  readonly scope: string;
  readonly type: string;
  readonly isOptional: boolean;
  /** Each is `group:artifact`, where either may be `*`. */
  readonly exclusions: readonly string[];
  readonly systemPath?: string;
}

export function plainDependency(coordinates: Coordinates): Dependency {
  return { ...coordinates, scope: "compile", type: "jar", isOptional: false, exclusions: [] };
}

/** Properties may name each other, and a cycle among them would otherwise never end. */
const EXPANSION = { rounds: 10, length: 10_000 };

const DEFAULTS: ReadonlyMap<string, string> = new Map([
  ["project.build.directory", "${basedir}/target"],
  ["project.build.outputDirectory", "${project.build.directory}/classes"],
  ["project.build.testOutputDirectory", "${project.build.directory}/test-classes"],
  ["project.build.sourceDirectory", "${basedir}/src/main/java"],
  ["project.build.testSourceDirectory", "${basedir}/src/test/java"],
]);

/** A POM with what it inherits: Maven's effective model, as far as it can be told without running Maven. */
export class Pom implements Coordinates {
  readonly folder: string;
  /** Its active profiles and itself, then the same of each ancestor. The first to give a value counts. */
  readonly layers: readonly Xml[];
  readonly group: string;
  readonly artifact: string;
  readonly version: string;
  readonly packaging: string;
  private management: Map<string, Dependency> | undefined;
  private declared: Dependency[] | undefined;

  constructor(
    readonly file: string,
    readonly xml: Xml,
    readonly parent: Pom | undefined,
    private readonly settings: MavenSettings,
    private readonly importPom: (coordinates: Coordinates) => Pom | undefined,
  ) {
    this.folder = dirname(file);
    this.layers = [xml, ...(parent?.layers ?? [])];
    this.layers = [...this.activeProfiles().reverse(), ...this.layers];
    this.group = this.expand("${project.groupId}");
    this.artifact = this.expand("${project.artifactId}");
    this.version = this.expand("${project.version}");
    this.packaging = this.value(xml, "packaging") ?? "jar";
  }

  /** Leaves a property that it does not know as it stands. */
  expand(template: string): string {
    let value = template;
    for (let round = 0; round < EXPANSION.rounds && value.includes("${") && value.length < EXPANSION.length; round++) {
      value = value.replace(/\$\{([^}]+)\}/g, (whole, name: string) => this.lookUp(name) ?? whole);
    }
    return value;
  }

  /** The expanded text at `path`. Absent if it is empty or needs an unknown property. */
  value(from: Xml | readonly Xml[], path: string): string | undefined {
    return this.known(text(from, path) ?? "");
  }

  property(name: string): string | undefined {
    return this.known(`\${${name}}`);
  }

  known(template: string): string | undefined {
    const value = this.expand(template);
    return value === "" || value.includes("${") ? undefined : value;
  }

  /** By `group:artifact`, with those of imported BOMs. */
  get managed(): ReadonlyMap<string, Dependency> {
    if (this.management !== undefined) return this.management;
    const managed = (this.management = new Map<string, Dependency>());
    const entries = elements(this.layers, "dependencyManagement/dependencies/dependency").map((xml) => this.read(xml));
    const imported = entries.filter(({ scope }) => scope === "import").map(this.importPom);
    // An entry for a library's tests must not lend its scope to the library itself.
    const own = entries.filter(({ scope }) => scope !== "import").sort((a, b) => +!!a.classifier - +!!b.classifier);
    for (const entry of [...own, ...imported.flatMap((bom) => [...(bom?.managed.values() ?? [])])]) {
      const key = `${entry.group}:${entry.artifact}`;
      if (!managed.has(key)) managed.set(key, entry);
    }
    return managed;
  }

  get dependencies(): readonly Dependency[] {
    return (this.declared ??= elements(this.layers, "dependencies/dependency").map((xml) => this.dependency(xml)));
  }

  /** Reads coordinates, and fills in what dependency management says of them. */
  dependency(xml: Xml): Dependency {
    const own = this.read(xml);
    const managed = this.managed.get(`${own.group}:${own.artifact}`);
    return {
      ...own,
      version: own.version || (managed?.version ?? ""),
      scope: own.scope || (managed?.classifier === own.classifier && managed?.scope) || "compile",
      exclusions: [...own.exclusions, ...(managed?.exclusions ?? [])],
    };
  }

  /** The declarations of a plugin, the one that counts most first. */
  plugin(artifact: string): Xml[] {
    const named = (path: string): Xml[] =>
      elements(this.layers, path).filter((xml) => text(xml, "artifactId") === artifact);
    const used = named("build/plugins/plugin");
    const isUsed = used.length > 0 || artifact === "maven-compiler-plugin";
    return isUsed ? [...used, ...named("build/pluginManagement/plugins/plugin")] : [];
  }

  private read(xml: Xml): Dependency {
    const field = (name: string): string => this.value(xml, name) ?? "";
    const systemPath = field("systemPath") && resolve(this.folder, field("systemPath"));
    return {
      group: field("groupId"),
      artifact: field("artifactId"),
      version: field("version"),
      classifier: field("classifier") || (field("type") === "test-jar" ? "tests" : undefined),
      scope: field("scope"),
      type: field("type") || "jar",
      isOptional: field("optional") === "true",
      exclusions: elements(xml, "exclusions/exclusion").map(
        (each) => `${this.value(each, "groupId")}:${this.value(each, "artifactId")}`,
      ),
      systemPath: existsSync(systemPath) ? systemPath : undefined,
    };
  }

  private lookUp(name: string): string | undefined {
    if (/^(project\.|pom\.)?basedir$/.test(name)) return this.folder;
    if (name === "project.parent.basedir") return this.parent?.folder;
    if (name === "user.home") return homedir();
    const path = /^(?:project|pom)\.(.*)/.exec(name)?.[1].replaceAll(".", "/");
    const inModel =
      path === "groupId" || path === "version"
        ? (text(this.xml, path) ?? text(this.xml, `parent/${path}`))
        : path && text(this.layers, path);
    return (
      inModel || (this.settings.properties.get(name) ?? text(this.layers, `properties/${name}`) ?? DEFAULTS.get(name))
    );
  }

  private activeProfiles(): Xml[] {
    const profiles = elements(this.xml, "profiles/profile");
    const active = profiles.filter((profile) => {
      if (this.settings.profiles.includes(text(profile, "id") ?? "")) return true;
      const verdicts = elements(profile, "activation").flatMap((activation) => this.conditionsOf(activation));
      return verdicts.length > 0 && verdicts.every(Boolean);
    });
    return active.length > 0 ? active : profiles.filter((each) => text(each, "activation/activeByDefault") === "true");
  }

  private conditionsOf(activation: Xml): boolean[] {
    const [jdk, name, wanted] = ["jdk", "property/name", "property/value"].map((path) => text(activation, path));
    const [present, absent] = ["file/exists", "file/missing"].map((path) => this.value(activation, path));
    const given = this.settings.properties.get(name?.replace(/^!/, "") ?? "");
    return [
      // No JDK has been chosen yet, so take it to be a recent one.
      jdk === undefined ? undefined : /,\s*[)\]]?$|^!/.test(jdk),
      name === undefined
        ? undefined
        : wanted
          ? wanted.startsWith("!") !== (given === wanted.replace(/^!/, ""))
          : name.startsWith("!") !== (given !== undefined),
      present === undefined ? undefined : existsSync(resolve(this.folder, present)),
      absent === undefined ? undefined : !existsSync(resolve(this.folder, absent)),
      elements(activation, "os").length > 0 ? false : undefined,
    ].filter((verdict) => verdict !== undefined);
  }
}
