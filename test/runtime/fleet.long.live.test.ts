import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { procession } from '../support/hil.js';
import { hasMosquitto } from '../support/mosquitto.js';
import { stage } from '../support/stage.js';

/** The rig and the leaders on one computer. Whoever runs f1 is up to the test. */
async function lab(fleet: object = procession()) {
  const parts = await stage();
  const desk = parts.computer(fleet);
  desk.start('hil', '--external', 'f1', '--processes', '1');
  return { ...parts, desk };
}

describe.skipIf(!hasMosquitto)('as real processes on Mosquitto', { timeout: 240_000 }, () => {
  it('two robots with one id both stand until one is left', async () => {
    const { computer, next, driving, moves } = await lab();
    const first = computer(procession()).start('node', '--id', 'f1');
    await driving('f1');
    const second = computer(procession()).start('node', '--id', 'f1');
    await Promise.all([first, second].map((node) => node.said(/same id, f1/)));
    await next('f1', ({ reason }) => /same id/.test(reason));
    expect(await moves('f1', 80)).toBe(false);
    first.child.kill('SIGKILL');
    await driving('f1');
  });

  it('a robot with an older fleet file is named, with what differs; one that cannot save a stop says so', async () => {
    const { computer, desk, next } = await lab();
    const older = procession();
    older.followers.f1.neighbors.a = 3;
    // Neither of these makes any difference to its peers.
    const robot = computer({ ...older, sim: { duration: 5 }, telemetry: { rate: 4 } });
    robot.start('node', '--id', 'f1');
    const { warning } = await next('a', ({ warnings }) => warnings > 0);
    expect(warning).toBe(
      'f1 has another fleet file, which differs from this one in followers.f1.neighbors',
    );
    await next('f1', ({ warning }) => /a has another fleet file/.test(warning));

    const state = join(robot.folder, 'state');
    rmSync(state, { recursive: true });
    writeFileSync(state, '');
    const { status, stdout } = await desk.order('stop');
    expect(stdout).toMatch(/NOT saved by f1.*ENOTDIR/);
    expect(status).toBe(1);
    await next('f1', ({ mode }) => mode === 'halted');
  });

  it('a robot that stopped itself stays so, though the fault has gone, until a resume or a restart', async () => {
    const frozen = (at: number) => ({ at, for: 4, agent: 'f1', set: { sensor: { frozen: true } } });
    const fleet = { ...procession(), sim: { duration: 600, events: [frozen(6), frozen(65)] } };
    const { broker, computer, desk, next, driving, moves } = await lab(fleet);
    const robot = computer(fleet);
    const node = robot.start('node', '--id', 'f1');
    const stopped = () =>
      next('f1', (state) => state.mode === 'stopped' && /frozen/.test(state.reason));

    await stopped();
    await broker.kill();
    await broker.restart();
    expect(await moves('f1', 70)).toBe(false);
    await stopped();
    expect((await desk.order('resume')).status).toBe(0);
    await driving('f1');

    await stopped();
    expect(await moves('f1', 50)).toBe(false);
    node.child.kill('SIGTERM');
    await node.done;
    robot.start('node', '--id', 'f1');
    await driving('f1');
  });
});
