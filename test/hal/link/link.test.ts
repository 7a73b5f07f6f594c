import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import type { AgentShape } from '../../../hal/device.js';
import { MAX_MESSAGE_BYTES } from '../../../hal/json.js';
import { impair } from '../../../hal/link/impaired.js';
import { Link } from '../../../hal/link/link.js';
import type { Channel, Receiver, Transport } from '../../../hal/link/transport.js';
import { decodeLinkMessage, encodeBroadcast, readBroadcast } from '../../../hal/link/wire.js';
import type { WireBroadcast } from '../../../hal/link/wire.js';
import { createBroadcast } from '../../../hal/ports.js';
import { bytesHeld, golden, junk, keptLog, robot } from '../harness.js';

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
afterEach(() => void vi.useRealTimers());
const now = () => Date.now() / 1000;
const pass = (seconds: number) => vi.advanceTimersByTime(seconds * 1000);

const lines = golden('link-v1.jsonl').trim().split('\n');
const [sample, ping, pong] = lines.map((line) => JSON.parse(line));

/** Delivers at once to every subscriber, and counts what each agent is sent. */
class Air {
  readonly delivered = new Map<string, number>();
  private readonly channels = new Map<string, Map<string, Receiver>>();

  put(channel: Channel, payload: string, sender?: string) {
    this.channels.get(JSON.stringify(channel))?.forEach((receiver, id) => {
      this.delivered.set(id, (this.delivered.get(id) ?? 0) + 1);
      receiver(payload, sender);
    });
  }

  transport(id: string): Transport {
    return {
      fault: '',
      publish: (channel, payload) => this.put(channel, payload, id),
      subscribe: (channel, receiver) => {
        const key = JSON.stringify(channel);
        this.channels.set(key, (this.channels.get(key) ?? new Map()).set(id, receiver));
      },
      unsubscribe: (channel) => this.channels.get(JSON.stringify(channel))?.delete(id),
    };
  }

  join(shape: Partial<AgentShape>, { ahead = 0, latency = 0 } = {}) {
    const agent = { ...robot, ...shape };
    const { log, said } = keptLog();
    const poor = impair(this.transport(agent.id), { latency, jitter: 0, loss: 0, muted: false });
    const link = new Link(poor, { agent, log, now: () => now() + ahead });
    const say = (x: number, y: number) => {
      const message = { ...createBroadcast(agent.id, 2, 2), located: true, radius: 0.1 };
      message.output.set([x, y]);
      link.send({ ...message, time: now() + ahead });
    };
    const drain = () => {
      const heard = [];
      for (let one = link.take(); one; one = link.take()) heard.push(structuredClone(one));
      return heard;
    };
    return { link, said, say, drain };
  }
}

/** One robot, and a way to hand it a broadcast of its neighbour's. `offer` says if it was taken. */
function listener() {
  const air = new Air();
  const me = air.join({});
  const put = (payload: string) => air.put({ kind: 'agent', id: 'a' }, payload, 'a');
  const offer = (keys: object) => {
    put(JSON.stringify({ ...sample, sent: now(), time: now(), ...keys }));
    return me.drain().length === 1;
  };
  return { ...me, air, put, offer };
}

describe('version 1 of the peer link', () => {
  it('is read and written to the byte', () => {
    expect(lines.map(decodeLinkMessage)).toEqual([sample, ping, pong]);
    const message = { ...createBroadcast('a', 2, 2), time: sample.time };
    readBroadcast(message, decodeLinkMessage(lines[0]) as WireBroadcast);
    const { v, id, boot, sent, seq } = sample;
    expect(encodeBroadcast({ v, id, boot, sent }, seq, message)).toBe(lines[0]);
  });

  it('has room for 32 states and 32 outputs, and refuses more bytes than its limit', () => {
    const message = { ...createBroadcast('a', 32, 32), time: 0 };
    for (const values of Object.values(message)) {
      if (values instanceof Float64Array) values.fill(-1.2345678901234567e-100);
    }
    const text = encodeBroadcast(sample, 0, message);
    expect(decodeLinkMessage(text.padEnd(MAX_MESSAGE_BYTES))).toBeDefined();
    expect(decodeLinkMessage(text.padEnd(MAX_MESSAGE_BYTES + 1))).toBeUndefined();
  });

  it.each([
    [{ v: 2 }, /not valid in version 1/],
    [{ eta: [1, null] }, /not valid/],
    [{ id: 'b' }, /id of another/],
    [{ eta: [1, 2, 3] }, /another size/],
  ])('drops a broadcast with %j, and says why once', (keys, reason) => {
    const { offer, said } = listener();
    expect([offer(keys), offer(keys)]).toEqual([false, false]);
    expect(said).toEqual([expect.stringMatching(reason)]);
  });
});

describe("a neighbour's broadcasts", () => {
  it('are taken once, and never after a newer one', () => {
    const { offer } = listener();
    pass(1);
    const taken = [1, 1, 3, 2, 3, 4].map((seq) => offer({ seq, sent: 0.9 + seq / 100 }));
    expect(taken).toEqual([true, false, true, false, false, true]);
  });

  it('are dropped when they were held up for over a second', () => {
    const { offer } = listener();
    offer({ seq: 1 });
    pass(3);
    expect([offer({ seq: 2, sent: 1.9 }), offer({ seq: 3, sent: 2.1 })]).toEqual([false, true]);
  });

  it('are heard at once after a restart, and those of its earlier life never again', () => {
    const { offer } = listener();
    offer({ seq: 500, sent: 900 });
    expect(offer({ boot: 'second', seq: 0, sent: 3 })).toBe(true);
    expect(offer({ seq: 501, sent: 900.05 })).toBe(false);
    pass(10);
    expect(offer({ seq: 500, sent: 900 })).toBe(false);
  });

  it.each([{ seq: 1e15 }, { sent: 1e9 }, { seq: 1e15, sent: 1e9 }])(
    'go on being heard after a stray with %j',
    (keys) => {
      const { offer } = listener();
      offer({ seq: 1 });
      offer({ seq: 2, ...keys });
      pass(0.05);
      expect(offer({ seq: 3 })).toBe(true);
    },
  );

  it.each([5, -5, 1e6])(
    'are dated on our clock, with theirs %d s ahead and 80 ms away',
    (ahead) => {
      const air = new Air();
      const me = air.join({}, { latency: 0.08 });
      const a = air.join({ id: 'a', neighbors: [] }, { ahead, latency: 0.08 });
      for (let i = 0; i < 10; i++) {
        a.say(0, 0);
        pass(0.1);
      }
      expect(me.drain().map(({ time }) => time)).toEqual([expect.closeTo(0.9, 2)]);
    },
  );

  it('show the share that is lost', () => {
    const air = new Air();
    const { link } = air.join({ neighbors: ['a'] });
    for (let seq = 0; seq < 999; seq++, pass(0.05)) {
      const text = JSON.stringify({ ...sample, seq, sent: now() });
      if (seq % 4 !== 0) air.put({ kind: 'agent', id: 'a' }, text);
    }
    expect(link.loss).toBeCloseTo(0.25, 1);
    pass(60);
    expect(link.loss).toBeCloseTo(1, 3);
  });
});

describe('a robot', () => {
  it('hears any body within reach, wherever the cells divide them, and none beyond', () => {
    const place = fc.double({ min: -6, max: 6, noNaN: true });
    fc.assert(
      fc.property(place, place, place, place, (x, y, dx, dy) => {
        vi.clearAllTimers();
        const air = new Air();
        const [me, other] = [air.join({}), air.join({ id: 'f2' })];
        me.say(x + 20, y);
        me.say(x, y);
        const [u, v] = [x + dx / 2, y + dy / 2];
        other.say(u, v);
        const near = Math.hypot(u - x, v - y) <= robot.reach;
        expect(me.drain().map(({ id }) => id)).toEqual(near ? ['f2'] : []);
      }),
      { seed: 2, numRuns: 200 },
    );
  });

  it('is sent as many messages in a fleet of 900 as in one of 100', () => {
    const traffic = (side: number) => {
      const air = new Air();
      const places = Array.from({ length: side ** 2 }, (_, i) => [i % side, Math.floor(i / side)]);
      const radii = new Map(places.map((place) => [place.join(), 0.1]));
      const fleet = places.map(([x, y]) => {
        const neighbors = [`${x - 1},${y}`, `${x},${y - 1}`].filter((id) => radii.has(id));
        const { say } = air.join({ id: `${x},${y}`, neighbors, radii });
        return () => say(x + 0.5, y + 0.5);
      });
      fleet.forEach((say) => say());
      air.delivered.clear();
      fleet.forEach((say) => say());
      return air.delivered.get('4,4');
    };
    expect(traffic(10)).toBeLessThanOrEqual(38);
    expect(traffic(30)).toBe(traffic(10));
  });

  it('takes only finite numbers from junk, does not grow, and still hears its neighbour', () => {
    const { air, put, offer, drain, say } = listener();
    say(0.5, 1.5);
    const flood = (seed: number) =>
      fc.assert(
        fc.property(junk([sample, ping, pong, { ...sample, id: 'f2' }]), (payload) => {
          put(payload);
          air.put({ kind: 'inbox', id: 'me' }, payload);
          air.put({ kind: 'cell', x: 0, y: 0 }, payload);
          pass(0.01);
          return drain().every(({ time, eta, S, output }) =>
            [time, ...eta, ...S, ...output].every(Number.isFinite),
          );
        }),
        { seed, numRuns: 3000 },
      );
    flood(3);
    const before = bytesHeld();
    flood(4);
    expect(bytesHeld() - before).toBeLessThan(500_000);
    expect(offer({ boot: 'after', seq: 0 })).toBe(true);
  });
});
