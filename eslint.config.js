import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

// Data flows down this list; a layer imports only from the ones before it.
const LAYERS = [
  "files",
  "sat",
  "classfile",
  "classpath",
  "ir",
  "program",
  "analysis",
  "inference",
  "faults",
  "lint",
  "config",
  "project",
  "workspace",
  "gate",
  "annotate",
  "vm",
  "explore",
  "confirm",
  "report",
  "cli",
];

// The same holds among the families of faults.
const FAMILIES = ["races", "atomicity", "locking", "signalling", "deadlock", "publication"];

const above = (index) => [...LAYERS.slice(index + 1), ...(LAYERS[index] === "config" ? [] : ["rules"])];
const importOf = (folders) => `^(\\.\\./)+((${folders.join("|")})/|(index|runtime)\\.js$)`;

const forbid = (files, regex, message) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
});

/** Outside its own folder a shell imports only what is `allowed`, and src/files, which knows nothing of Interlint. */
const shell = (folder, allowed, message) =>
  ["", "*/"].map((below, depth) =>
    forbid([`src/${folder}/${below}*.ts`], `^(\\.\\./){${depth + 1}}(?!${allowed}|files/)`, message),
  );

export default defineConfig(
  { ignores: ["dist", "editors/*/dist", "bench/.cache"] },
  js.configs.recommended,
  { files: ["test/**", "editors/**/*.{ts,mts}"], extends: [tseslint.configs.recommended] },
  {
    files: ["src/**/*.ts", "rules/**/*.ts", "bench/**/*.ts", "scripts/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
      "@typescript-eslint/only-throw-error": [
        "error",
        {
          allow: [
            { from: "file", path: "src/vm/engine/interruptions.ts", name: ["JavaError", "Detour", "Fault"] },
            { from: "file", path: "src/vm/files/errno.ts", name: "Errno" },
          ],
        },
      ],
      eqeqeq: "error",
    },
  },
  LAYERS.slice(0, -1).map((layer, index) =>
    forbid(
      [`src/${layer}/**`],
      importOf(above(index)),
      `src/${layer} may import only from the layers before it; see docs/architecture.md.`,
    ),
  ),
  FAMILIES.map((family, index) =>
    forbid(
      [`src/faults/${family}/**`],
      importOf([...FAMILIES.slice(index + 1), ...above(LAYERS.indexOf("faults"))]),
      `src/faults/${family} may import only from what comes before it; see docs/architecture.md.`,
    ),
  ),
  shell("lsp", "index\\.js$", "The language server uses the public API in src/index.ts only."),
  shell(
    "cli",
    "index\\.js$|runtime\\.js$|lsp/server\\.js$",
    "The command line uses the public API in src/index.ts and src/runtime.ts only.",
  ),
  forbid(["rules/**"], "^\\.\\./(?!src/lint/rule-api\\.js$)", "A rule uses src/lint/rule-api.ts only."),
);
