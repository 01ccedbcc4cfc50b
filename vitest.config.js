import { defineConfig } from 'vitest/config';
import { workerDefinition } from './scripts/worker-script.js';

export default defineConfig({
  define: await workerDefinition(),
  test: { include: ['test/**/*.test.js'], testTimeout: 120_000, isolate: false, maxWorkers: '100%' },
});
