/** Neither Grafana nor Telegraf is run: their files are held to what a node really publishes. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MqttTelemetry } from '../../dist/hal/mqtt/telemetry.js';
import { MODES } from '../../dist/hal/ports.js';
import { systemClock } from '../../dist/hal/time/system-clock.js';
import { loadFleet, Simulation } from '../../dist/index.js';
import { example, root } from '../support/cli.js';

const read = (name: string) => readFileSync(join(root, 'monitor/integrations', name), 'utf8');

/** A follower's messages on the topics that a filter matches. */
function published(filter: string) {
  const messages = [];
  const pattern = new RegExp(`^${filter.replaceAll('+', '[^/]+')}$`);
  const connection = {
    onConnect: (listener) => listener(),
    subscribe: () => () => {},
    publish: (topic, payload) => !pattern.test(topic) || messages.push(JSON.parse(payload)),
  };
  const options = { fleet: 'ground', id: 'f1', rate: 5, clock: systemClock() };
  const reporter = new MqttTelemetry(connection as never, options);
  // So that the keys of a steered leader are among them.
  const mission = { state: 'idle', reason: '', goal: [0, 0], length: 0, remaining: 0, path: [] };
  const telemetry = {
    state: (status) => reporter.state({ ...status, mission: { ...mission, leftOut: ['a'] } }),
    event: (event) => reporter.event(event),
  };
  new Simulation(loadFleet(example('ground')), {
    duration: 1,
    wrapPorts: ({ id }, ports) => (id === 'f1' ? { ...ports, telemetry } : ports),
  }).run();
  expect(messages, filter).not.toEqual([]);
  return messages;
}

test('every Grafana panel names a real topic and real keys, and every mode has a colour', () => {
  const { panels } = JSON.parse(read('grafana.json'));
  for (const { targets, transformations } of panels) {
    const [message] = published(targets[0].topic.replace('${fleet}', 'ground'));
    const named = transformations.flatMap(({ options: { include, filters = [], fields = [] } }) => [
      ...(include?.names ?? []),
      ...filters.map(({ fieldName }) => fieldName),
      ...(Array.isArray(fields) ? fields : Object.keys(fields)),
    ]);
    expect(named).toContain('id');
    expect(['Time', ...Object.keys(message)]).toEqual(expect.arrayContaining(named));
  }
  const { mappings } = panels.find(({ title }) => title === 'Mode').fieldConfig.defaults;
  expect(Object.keys(mappings[0].options)).toEqual(MODES);
});

test("every Grafana panel keeps its whole window for 50 agents, which share a stream's rows", () => {
  const { panels, time } = JSON.parse(read('grafana.json'));
  const seconds = 60 * Number(/^now-(\d+)m$/.exec(time.from)[1]);
  const { rate } = loadFleet(example('ground')).deployment.telemetry;
  for (const { maxDataPoints } of panels) {
    expect(maxDataPoints).toBeGreaterThanOrEqual(50 * rate * seconds);
  }
});

test('the Telegraf snippet lists every key that is not a number, and none that is not sent', () => {
  const blocks = read('telegraf.conf').split('[[inputs.mqtt_consumer]]').slice(1);
  expect(blocks).toHaveLength(2);
  for (const block of blocks) {
    const list = (key) => JSON.parse(new RegExp(`^ *${key} = (.*)$`, 'm').exec(block)[1]);
    const fields = Object.entries(Object.assign({}, ...list('topics').flatMap(published)));
    const globs = [...list('tag_keys'), ...list('json_string_fields')].map(
      (glob) => new RegExp(`^${glob.replace('*', '.*')}$`),
    );
    const texts = fields.filter(([, value]) => typeof value !== 'number').map(([key]) => key);
    expect(texts.filter((key) => !globs.some((glob) => glob.test(key)))).toEqual([]);
    expect(globs.filter((glob) => !texts.some((key) => glob.test(key)))).toEqual([]);
  }
});
