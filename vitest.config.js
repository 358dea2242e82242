import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

const SLOWEST = /tests\/(Board\/page|Chaos\/short-run)\.test/;

/** Without an earlier run to go by, vitest starts with the largest files, and these would run on alone at the end. */
class SlowestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((a, b) => SLOWEST.test(b.moduleId) - SLOWEST.test(a.moduleId));
  }
}

export default defineConfig({
  test: {
    // Most files start a .NET server, and some a browser too.
    maxWorkers: 2,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    sequence: { sequencer: SlowestFirst },
    projects: [
      { extends: true, test: { name: "main", include: ["tests/**/*.test.{js,ts}", "!tests/Install/**"] } },
      { extends: true, test: { name: "install", include: ["tests/Install/*.test.js"] } },
    ],
  },
});
