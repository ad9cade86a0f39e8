import { defineConfig } from "vitest/config";

/** These run the command line from dist/, which is rebuilt first. */
const programs = ["test/{cli,docs}/**/*.test.ts"];
const cluster = ["test/cluster/**/*.test.ts"];
/** These install the last commit, which needs git and the npm registry. */
const installs = ["test/package/**/*.test.ts"];
const build = "test/support/build.ts";

// Generous, because a busy machine must not fail a test: none of them measures time.
const patience = { testTimeout: 60_000, hookTimeout: 120_000, expect: { poll: { timeout: 30_000 } } };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "source",
          include: ["test/**/*.test.ts"],
          exclude: [...programs, ...cluster, ...installs],
          ...patience,
        },
      },
      { test: { name: "programs", include: programs, globalSetup: build, ...patience } },
      { test: { name: "package", include: installs, ...patience } },
      { test: { name: "cluster", include: cluster, globalSetup: [build, "test/support/reference.ts"], ...patience } },
    ],
  },
});
