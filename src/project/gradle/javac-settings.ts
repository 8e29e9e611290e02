import { type JavacSettings, javaVersion } from "../model.js";
import type { Module } from "./build.js";
import { chainOf, stringsIn } from "./script.js";

const VALUE = String.raw`\s*("[^"]*"|'[^']*'|[\w.]+)`;
const ASSIGNED = String.raw`(?:\s*=|\.set\(|\(|\s)${VALUE}`;
/** Whether such a statement applies cannot be told without running the script. */
const CONDITIONAL = /(^|\.)(if|else|when)\b|\bcompile\w+Java\b/;

export function javacSettingsOf({ statements, variables }: Module): JavacSettings {
  const chains = statements.map(chainOf);
  const valuesOf = (pattern: string): { value: string; isSure: boolean }[] => {
    const form = new RegExp(pattern);
    return chains.flatMap((chain) => {
      const expression = form.exec(chain)?.[1];
      if (expression === undefined) return [];
      const literal = stringsIn(expression).at(0) ?? expression;
      return { value: variables.get(literal) ?? variables.expand(literal), isSure: !CONDITIONAL.test(chain) };
    });
  };
  // In doubt the highest counts, as too low a version would refuse code that the build takes.
  const versionOf = (pattern: string): number | undefined => {
    const values = valuesOf(pattern);
    const possible = values.slice(
      Math.max(
        0,
        values.findLastIndex(({ isSure }) => isSure),
      ),
    );
    const versions = possible.map(({ value }) => javaVersion(value));
    return versions.length === 0 || versions.includes(undefined) ? undefined : Math.max(...(versions as number[]));
  };
  const release = versionOf(String.raw`\boptions\.release${ASSIGNED}`);
  const encoding = valuesOf(String.raw`^(?![^=]*[jJ]avadoc).*[oO]ptions\*?\.encoding${ASSIGNED}`).at(-1)?.value ?? "";
  const isName = /^[\w-]+$/.test(encoding) && /\d|^[A-Z_-]+$|_/.test(encoding);
  return {
    encoding: isName ? encoding : undefined,
    version:
      release ??
      versionOf(String.raw`\bsourceCompatibility${ASSIGNED}`) ??
      versionOf(String.raw`\b(?:JavaLanguageVersion\.of|jvmToolchain)\(${VALUE}`),
    isRelease: release !== undefined,
    arguments: statements.filter(({ text }) => text.includes("compilerArgs")).flatMap(({ text }) => stringsIn(text)),
  };
}
