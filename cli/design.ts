import type { Command } from 'commander';
import { openFleet } from '../config/checked.js';
import { formatFindings } from '../config/finding.js';
import type { Fleet } from '../config/fleet.js';
import { designFollower } from '../controller/design.js';
import { hullWeights } from '../controller/hull-weights.js';
import type { FollowerSpec } from '../controller/spec.js';
import type { Rows } from '../hal/ports.js';

const MATRICES = ['Pi', 'Gamma', 'F', 'K1', 'K2'] as const;

interface FollowerDesign extends Record<(typeof MATRICES)[number], Rows> {
  readonly policy: FollowerSpec['policy'];
  readonly mu: number;
  readonly hullWeights: Record<string, number>;
}

export function register(program: Command): void {
  program
    .command('design')
    .description("print each follower's offline solution: Pi, Gamma, F, K1 and K2")
    .argument('<fleet>', 'the fleet file')
    .option('--json', 'print one JSON document, at full precision')
    .action((path: string, { json }: { json?: boolean }) => {
      const { fleet, warnings } = openFleet(path);
      if (warnings.length > 0) process.stderr.write(`${formatFindings(warnings)}\n`);
      const designs = designsOf(fleet);
      const text = json
        ? JSON.stringify({ version: 1, name: fleet.name, followers: Object.fromEntries(designs) })
        : designs.map(([id, design]) => describe(id, design)).join('\n\n');
      process.stdout.write(`${text}\n`);
    });
}

function designsOf({ leaders, followers, leaderModel }: Fleet): [string, FollowerDesign][] {
  const weights = hullWeights(followers);
  return followers.map((spec) => {
    const { Pi, Gamma, F, K1, K2 } = designFollower(spec, leaderModel);
    const shares = leaders.map(({ id }) => [id, weights.get(spec.id)?.get(id) ?? 0] as const);
    return [
      spec.id,
      {
        policy: spec.policy,
        mu: spec.observer.mu,
        hullWeights: Object.fromEntries(shares),
        Pi: Pi.to2DArray(),
        Gamma: Gamma.to2DArray(),
        F: F.to2DArray(),
        K1: K1.to2DArray(),
        K2: K2.to2DArray(),
      },
    ];
  });
}

function describe(id: string, design: FollowerDesign): string {
  const shares = Object.entries(design.hullWeights)
    .filter(([, share]) => share > 0)
    .map(([leader, share]) => `${rounded(share)} ${leader}`);
  return [
    `${id}: ${design.policy} policy, mu = ${rounded(design.mu)}, settles at ${shares.join(' + ')}`,
    ...MATRICES.map((name) => `  ${name.padEnd(5)} = ${formatMatrix(design[name])}`),
  ].join('\n');
}

/** As a fleet file takes it. What is only rounding beside the largest entry shows as 0. */
function formatMatrix(rows: Rows): string {
  const floor = 1e-12 * Math.max(1, ...rows.flat().map(Math.abs));
  const cells = rows.map((row) =>
    row.map((value) => (Math.abs(value) < floor ? 0 : rounded(value))),
  );
  return `[${cells.map((row) => `[${row.join(', ')}]`).join(', ')}]`;
}

function rounded(value: number): number {
  return Number(value.toPrecision(6));
}
