import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { deploy, procession, until } from './support/hil.js';
import { hasMosquitto } from './support/mosquitto.js';
import { builtRelease, findCommit, FIRST_RELEASE } from './support/release.js';
import { stage } from './support/stage.js';

describe.skipIf(!hasMosquitto || !findCommit(FIRST_RELEASE))('with the first release', () => {
  let old: string;
  beforeAll(() => void (old = builtRelease(FIRST_RELEASE)), 300_000);

  it('a mixed fleet drives, names its old nodes, and obeys the operators of both', async () => {
    const { heard, computer, messages, next, driving } = await stage();
    const [before, now] = [computer(procession(2), old), computer(procession(2))];
    // Each follower has a leader of either release.
    now.start('hil', '--external', 'a,f1', '--processes', '1');
    before.start('node', '--id', 'a,f1');
    const bothDrive = () => Promise.all([driving('f1'), driving('f2')]);
    await bothDrive();
    await next('f2', ({ warning }) => /^a runs an older release/.test(warning));
    await next('b', ({ warning }) => /^f1 runs an older release/.test(warning));
    await Promise.all(
      ['f1', 'f2'].map((id) => next(id, (state) => state.liveNeighbors === 2 && state.error < 0.1)),
    );

    for (const [stopper, resumer] of [
      [before, now],
      [now, before],
    ]) {
      const stopped = await stopper.order('stop');
      expect(stopped).toMatchObject({ status: 0, stdout: expect.stringContaining('a, b, f1, f2') });
      await Promise.all(['f1', 'f2'].map((id) => next(id, ({ mode }) => mode === 'halted')));
      expect((await resumer.order('resume')).status).toBe(0);
      await bothDrive();
    }

    const topics = (id: string) =>
      new Set(
        heard
          .filter(({ topic }) => topic.includes(`/procession/${id}`) && !/\/cell\//.test(topic))
          .map(({ topic }) => topic.replace(id, 'ID')),
      );
    expect([...topics('f2')]).toEqual(expect.arrayContaining([...topics('f1')]));
    for (const kind of ['state', 'event', 'connection', 'ack', 'broadcast', 'base/command']) {
      const keys = (id: string) =>
        Object.entries(messages(`/${id}/${kind}`).at(-1)).map(([key, v]) => `${key} ${typeof v}`);
      expect(keys('f2'), kind).toEqual(expect.arrayContaining(keys('f1')));
    }
  }, 240_000);

  it("the dashboard's routes take the same requests, and answer with the same keys", async () => {
    const commands = {
      steer: { id: 'a', x: 0, y: 1 },
      fault: { id: 'f1', fault: 'blind', seconds: 1 },
      stop: { fleet: 'procession' },
      resume: { fleet: 'procession' },
    };
    const paths = (value: unknown, path: string): string[] =>
      value && typeof value === 'object'
        ? Object.entries(value).flatMap(([key, inner]) =>
            paths(inner, `${path}.${Array.isArray(value) ? '' : key}`),
          )
        : [path];

    async function survey(release?: string) {
      const site = deploy(procession(), release);
      onTestFinished(() => site.close());
      const live = site.start('live', ['--port', '0']);
      const [url] = await until(() => /http:\S+/.exec(live.out.stdout));
      const get = async (path: string) => (await fetch(new URL(`api/${path}`, url))).text();
      await expect.poll(() => get('robots.csv'), { timeout: 60_000 }).toMatch(/^"f1",.*running/m);
      const found = paths(JSON.parse(await get('snapshot')), 'snapshot');
      for (const name of ['robots.csv', 'events.csv']) {
        const [header] = (await get(name)).split(/\r?\n/);
        found.push(...header.split(',').map((column, i) => `${name} ${i} ${column}`));
      }
      for (const [name, body] of Object.entries(commands)) {
        const headers = { 'content-type': 'application/json' };
        const request = { method: 'POST', headers, body: JSON.stringify(body) };
        expect((await fetch(new URL(`api/${name}`, url), request)).status, name).toBe(200);
      }
      return found;
    }
    const [before, now] = await Promise.all([survey(old), survey()]);
    expect(before.filter((path) => !now.includes(path))).toEqual([]);
  });
});
