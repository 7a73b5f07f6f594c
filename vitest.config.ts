import { defineConfig } from 'vitest/config';

const limits = { testTimeout: 120_000, hookTimeout: 60_000 };

// Live tests run in real time and mostly wait. They come last, so that none is starved of CPU by a
// simulation, and more of them run at once than there are cores.
export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...limits,
          name: 'virtual',
          include: ['test/**/*.test.ts'],
          exclude: ['test/**/*.live.test.ts'],
          maxWorkers: '100%',
          sequence: { groupOrder: 0 },
        },
      },
      {
        test: {
          ...limits,
          name: 'live',
          include: ['test/**/*.live.test.ts'],
          maxWorkers: 4,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
