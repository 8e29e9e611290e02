import { defineConfig } from "vitest/config";

/** These replace modules, or change the environment or the current folder. */
const ISOLATED = [
  "test/{cli,project,workspace}/**/*.test.ts",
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
    projects: [
      { extends: true, test: { name: "isolated", include: ISOLATED } },
      {
        extends: true,
        test: {
          // Loading and compiling the same modules for each file would be much of the time.
          name: "shared",
          isolate: false,
          include: ["test/**/*.test.ts"],
          // Those in test/tools need programs besides a JDK, and have a command of their own.
          exclude: ["test/tools/**", ...ISOLATED],
        },
      },
    ],
  },
});
