import { defineConfig } from "vitest/config";
import { NATIVE_MODULES, nativeModules } from "./test/native-modules.js";

/** This replaces a module of src/, which takes Vitest's own module runner. */
const MOCKING = ["test/cli/usage.test.ts"];

/** These change the environment or the current folder. */
const ISOLATED = [
  "test/project/**/*.test.ts",
  "test/workspace/cache.test.ts",
  "test/classpath/sources.test.ts",
  "test/confirm/command.test.ts",
  "test/vm/snapshot.test.ts",
];

export default defineConfig({
  test: {
    globalSetup: "test/run-folder.ts",
    // The default leaves a core free, and many tests wait for a process or a timer.
    maxWorkers: "150%",
    // See src/cli/engine.ts.
    execArgv: process.versions.v8.startsWith("11.3.") ? ["--interrupt-budget=600000"] : [],
    // Many tests start javac, which is slow on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    server: { deps: { external: [NATIVE_MODULES] } },
    projects: [
      { extends: true, test: { name: "mocking", include: MOCKING } },
      { extends: true, plugins: [nativeModules()], test: { name: "isolated", include: ISOLATED } },
      {
        extends: true,
        plugins: [nativeModules()],
        test: {
          // Loading and compiling the same modules for each file would be much of the time.
          name: "shared",
          isolate: false,
          include: ["test/**/*.test.ts"],
          // Those in test/tools need programs besides a JDK, and have a command of their own.
          exclude: ["test/tools/**", ...MOCKING, ...ISOLATED],
        },
      },
    ],
  },
});
