// Tests that need Chromium or Redis. They use the built package.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.slow.js'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    fileParallelism: false,
    // Run as built: Vitest would otherwise rewrite them.
    server: { deps: { external: [/\/(dist|build)\//] } },
  },
});
