import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    globalSetup: "test/run-folder.ts",
    include: ["test/tools/**/*.test.ts"],
    testTimeout: 240_000,
    hookTimeout: 240_000,
  },
});
