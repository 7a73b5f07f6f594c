import { defineConfig } from 'vitest/config';

const named = (ending: string) => `test/**/*${ending}.test.ts`;

const project = (name: string, groupOrder: number, ending: string, ...butNot: string[]) => ({
  test: {
    name,
    include: [named(ending)],
    exclude: butNot.map(named),
    testTimeout: 120_000,
    hookTimeout: 60_000,
    maxWorkers: ending === '.alone' ? 1 : ending.endsWith('.live') ? 3 : '100%',
    // A run in real time that says the machine stalled, or that only ran out of time, may have measured
    // the machine. It is repeated, and the report shows that. No other failure is.
    retry: { count: 2, condition: /This machine did not keep up|Waited \d+ s in vain/ },
    sequence: { groupOrder },
    // Node runs the built library itself: Vitest's module runner slows a simulation severalfold.
    server: { deps: { external: [/\/dist\/.*\.js$/] } },
  },
});

// Live tests run in real time and mostly wait. They run apart, so that none is starved of CPU by a
// simulation, and more of them run at once than there are cores. One at 100 Hz needs the machine alone.
export default defineConfig({
  test: {
    projects: [
      project('virtual', 0, '', '.live', '.long', '.alone'),
      project('live', 1, '.live', '.long.live'),
      project('long', 2, '.long'),
      project('long-live', 3, '.long.live'),
      project('alone', 4, '.alone'),
    ],
  },
});
