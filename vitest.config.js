import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // These need programs besides a JDK, and have a command of their own.
    exclude: ["test/tools/**"],
    // The default leaves a core free, which on two doubles the time.
    maxWorkers: "100%",
    // Many tests start javac, which is slow on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
