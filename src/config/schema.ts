import * as v from "valibot";
import type { RuleInfo } from "../lint/finding.js";
import { LOCK_ROLES, type LockRole } from "../program/models/custom.js";
import type { Config } from "./config.js";

export const CONFIG_VERSION = 1;

export type ConfigFile = Omit<Config, "file" | "positions"> & { readonly $schema?: string; readonly version?: number };

const ROLE_TEXTS: Readonly<Record<LockRole, string>> = {
  acquire: "Methods that take the lock, or its write side. An overload that returns a boolean counts as a try.",
  try: "Methods that take it if they return true.",
  release: "Methods that release it.",
  acquireRead: "Methods that take its read side.",
  tryRead: "Methods that take its read side if they return true.",
  releaseRead: "Methods that release its read side.",
  readSide: "Methods that return its read side, as a lock of its own.",
  writeSide: "Methods that return its write side, as a lock of its own.",
  isHeld: "Methods that return whether the current thread holds it.",
};

function described<Value>(schema: v.GenericSchema<Value>, text: string): v.GenericSchema<Value> {
  return v.pipe(schema, v.description(text));
}

function key<Value>(schema: v.GenericSchema<Value>, text: string): v.OptionalSchema<v.GenericSchema<Value>, undefined> {
  return v.optional(described(schema, text));
}

/** The one definition of the file: it validates it, and the JSON schema is made from it. A message ends "expected …". */
export function configSchema(rules: readonly RuleInfo[]): v.GenericSchema<ConfigFile> {
  const matching = (pattern: RegExp, what: string): v.GenericSchema<string> =>
    v.pipe(v.string(), v.regex(pattern, what));
  // In "src\test", JSON reads a tab.
  const text = matching(/^[^\b\f\n\r\t]+$/, "a string that is not empty, with each backslash doubled");
  const globs = v.array(matching(/^(?!!)[^\b\f\n\r\t]+$/, 'a glob with no "!" in front, and each backslash doubled'));
  const type = matching(/^[^\s./*<>()]+(\.[^\s./*<>()]+)*$/, 'a qualified class name, such as "com.acme.Gate"');
  const methods = v.pipe(
    v.array(matching(/^[^\s./*<>()]+$/, 'the bare name of a method, such as "enter"')),
    v.minLength(1, "at least one method"),
  );
  const ofType = { type: described(type, "A class or an interface. Its subtypes count too.") };
  const level = v.picklist(["off", "warning", "error"]);
  const roles = Object.keys(LOCK_ROLES).map((role) => [role, key(methods, ROLE_TEXTS[role as LockRole])] as const);
  const models = v.strictObject({
    locks: key(
      v.array(v.strictObject({ ...ofType, ...Object.fromEntries(roles) })),
      "Locks that do not implement Lock or ReadWriteLock.",
    ),
    threadSafe: key(v.array(type), "Types on which each call is safe without a lock."),
    notThreadSafe: key(
      v.array(v.union([type, v.strictObject({ ...ofType, writes: described(methods, "Methods that change it.") })])),
      "Types whose instances need a lock if a thread changes them, as a HashMap does.",
    ),
    executors: key(
      v.array(v.strictObject({ ...ofType, methods, serial: key(v.boolean(), "It runs one task at a time.") })),
      "Methods that run a callback on another thread.",
    ),
    callbackRunners: key(
      v.array(v.strictObject({ ...ofType, methods })),
      "Methods that run a callback on the caller's thread before they return.",
    ),
  });
  return v.strictObject({
    $schema: key(v.string(), "Where editors find this schema."),
    version: key(v.literal(CONFIG_VERSION), "The version of this file's format."),
    preset: key(v.picklist(["recommended", "strict"]), "The rules to start from. The default is recommended."),
    rules: key(
      v.objectWithRest(
        Object.fromEntries(rules.map(({ id, docs }) => [id, key(level, docs.summary)])),
        level,
      ) as v.GenericSchema<NonNullable<Config["rules"]>>,
      "Levels by rule, which override the preset. A plugin's rule is written plugin/rule.",
    ),
    reportUnusedSuppressions: key(v.boolean(), "Report suppressions that suppress nothing."),
    include: key(globs, "Report only on the source files that match one of these globs."),
    exclude: key(globs, "Do not report on the source files that match one of these globs."),
    includeClasses: key(globs, "Report only on the packages and classes that match one of these globs."),
    excludeClasses: key(globs, "Do not report on the packages and classes that match one of these globs."),
    paths: key(v.array(text), "What to check when no path is given."),
    classpath: key(v.array(text), "Dependencies: resolved, but not reported on. lib/* stands for the archives in lib."),
    sourcepath: key(v.array(text), "Folders and archives with sources that are not found by themselves."),
    jdk: key(text, "A JDK whose classes are resolved in place of the built-in platform data."),
    tests: key(v.boolean(), "Also check a project's test code."),
    generated: key(v.boolean(), "Also check a project's generated code."),
    buildTool: key(v.boolean(), "Maven or Gradle may be run to find the dependencies."),
    annotationProcessors: key(v.boolean(), "javac may run the project's annotation processors."),
    encoding: key(text, "The encoding of the sources, where the build does not say."),
    baseline: key(text, "A file of known findings, which do not fail a run."),
    maxWarnings: key(
      v.pipe(v.number(), v.integer("a whole number"), v.minValue(0, "a number from 0 up")),
      "How many warnings a run may have and still pass.",
    ),
    models: key(models, "The team's own locks, thread-safe types and executors."),
    plugins: key(v.array(text), "ES modules with further rules: paths, or the names of installed packages."),
  });
}
