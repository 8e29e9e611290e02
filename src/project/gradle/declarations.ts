import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { filesBelow } from "../../classpath/folder.js";
import type { Coordinates } from "../libraries/local-repository.js";
import type { Module } from "./build.js";
import { stringsIn } from "./script.js";

/** One line of a `dependencies` block. */
export interface Declaration {
  /** `test` in `testImplementation`; empty for main code. */
  readonly prefix: string;
  readonly role: "library" | "platform" | "processor";
  readonly libraries: readonly Coordinates[];
  readonly files: readonly string[];
  /** Source sets of other modules. */
  readonly modules: readonly { module: Module; set: string }[];
}

const CONFIGURATION =
  /^(?:add\()?["']?(\w*?)(implementation|api|compileOnly(?:Api)?|compile|provided(?:Compile)?|optional|shadow|annotationProcessor|mavenBom)\b["']?(.*)/i;

export function declarationsOf(
  module: Module,
  modules: readonly Module[],
  catalog: ReadonlyMap<string, string[]>,
): Declaration[] {
  const declarations = module.statements.flatMap(({ within, text }): Declaration[] => {
    const [, prefix, kind, rest] = CONFIGURATION.exec(text.replace(/^dependencies\./, "")) ?? [];
    const isDependency = /dependencies$|^imports$/.test(within.at(-1) ?? "") || text.startsWith("dependencies.");
    if (kind === undefined || !isDependency || within.includes("buildscript")) return [];
    const strings = stringsIn(rest).map((each) => module.variables.expand(each));
    const isPlatform = kind === "mavenBom" || /\b(enforcedP|p)latform\(/.test(rest);
    const set = rest.includes("testFixtures(") ? "testFixtures" : /sourceSets\W+test\b/.test(rest) ? "test" : "main";
    const named = modules.filter((other) => names(rest, strings, other));
    return [
      {
        prefix: prefix || (within.some((head) => /(common|jvm)Test/.test(head)) ? "test" : ""),
        role: isPlatform ? "platform" : /processor/i.test(kind) ? "processor" : "library",
        libraries: /\b(project|files|fileTree)\(/.test(rest) ? [] : librariesIn(rest, strings, module, catalog),
        files: filesIn(rest, strings, module),
        modules: named.map((other) => ({ module: other, set })),
      },
    ];
  });
  return [...declarations, ...impliedByPlugins(module, modules)];
}

/** As `project(":a:b-c")`, or as the accessor `projects.a.bC`. */
function names(expression: string, strings: readonly string[], { path }: Module): boolean {
  const squeezed = (text: string): string => text.toLowerCase().replace(/[-_]/g, "").replaceAll(":", ".");
  const accessor = /\bprojects(\.[\w.]+)/.exec(expression)?.[1];
  if (accessor !== undefined) return squeezed(accessor) === squeezed(path);
  return /\bproject\s*\(/.test(expression) && strings.some((name) => path === name || path === `:${name}`);
}

function librariesIn(
  expression: string,
  strings: readonly string[],
  { variables }: Module,
  catalog: ReadonlyMap<string, string[]>,
): Coordinates[] {
  const argument = (name: string): string | undefined => {
    const value = new RegExp(String.raw`\b${name}\s*[:=]\s*("[^"]*"|'[^']*'|[\w.]+)`).exec(expression)?.[1];
    return value && (/^["']/.test(value) ? variables.expand(value.slice(1, -1)) : variables.get(value));
  };
  // Scripts also reach the catalog through the root project, or under another name.
  const inCatalog = (reference: string): string[] | undefined => {
    const name = reference.replace(/^(rootProject|project)\.|\.get$/g, "");
    return catalog.get(name) ?? catalog.get(name.replace(/^\w+/, "libs"));
  };
  const references = expression.replace(/"[^"]*"|'[^']*'/g, "").match(/\w+(\.\w+)*/g) ?? [];
  const notations =
    argument("name") === undefined
      ? [...strings, ...references.flatMap((name) => inCatalog(name) ?? variables.get(name) ?? [])]
      : [["group", "name", "version", "classifier"].map(argument).join(":")];
  return notations.flatMap((notation) => {
    const [group, artifact, version = "", classifier] = notation.replace(/@\w+$|!!$/, "").split(":");
    return group && artifact
      ? { group, artifact, version: version.includes("$") ? "" : version, classifier: classifier || undefined }
      : [];
  });
}

function filesIn(expression: string, strings: readonly string[], { folder, variables }: Module): string[] {
  const base = /\brootProject\.file/.test(expression) ? (variables.get("rootDir") ?? folder) : folder;
  const paths = strings.map((path) => resolve(base, path)).filter((path) => existsSync(path));
  if (/\bfiles\(/.test(expression)) return paths;
  if (!/\bfileTree\b/.test(expression)) return [];
  return paths.flatMap((path) => [...filesBelow(path, () => undefined)]).filter((file) => /\.[ja]ar$/.test(file));
}

/** What well-known plugins add without a line in `dependencies`. */
function impliedByPlugins(module: Module, modules: readonly Module[]): Declaration[] {
  const plugins = ({ statements }: Module): string[] =>
    statements
      .filter(({ within, text }) => within.at(-1) === "plugins" || /^apply\W+plugin/.test(text))
      .map(({ text }) => text);
  const implied = (
    plugin: RegExp,
    role: Declaration["role"],
    group: string,
    artifact: string,
    isVersioned: boolean,
  ): Declaration[] => {
    if (!plugins(module).some((text) => plugin.test(text))) return [];
    const declared = modules.flatMap(plugins).filter((text) => isVersioned && plugin.test(text));
    const version = declared.map((text) => /\bversion\W+(\d[\w.-]*)/.exec(text)?.[1]).find(Boolean) ?? "";
    return [{ prefix: "", role, libraries: [{ group, artifact, version }], files: [], modules: [] }];
  };
  return [
    ...implied(
      /\bspring(framework)?\.boot\b/,
      "platform",
      "org.springframework.boot",
      "spring-boot-dependencies",
      true,
    ),
    ...implied(/\bkotlin[.(-]/, "library", "org.jetbrains.kotlin", "kotlin-stdlib", true),
    ...implied(/\blombok\b/, "library", "org.projectlombok", "lombok", false),
    ...implied(/\blombok\b/, "processor", "org.projectlombok", "lombok", false),
  ];
}
