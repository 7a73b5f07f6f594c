import fc from 'fast-check';
import { expect, it } from 'vitest';
import { agentNamespace, fillName, rosName } from '../../../hal/ros2/names.js';
import { ros2Schema } from '../../../hal/ros2/settings.js';
import { escapeText, unescapeText } from '../../../hal/ros2/transport.js';

const seed = 5;

it('keeps legal ids, and keeps apart ids that differ only in what ROS forbids', () => {
  const ids = [
    'tb_1',
    'tb-1',
    'tb.1',
    'tb__1',
    'tb 1',
    'rené',
    'rene',
    '7',
    '_7',
    '机器',
    rosName('7'),
  ];
  expect(rosName('tb_1')).toBe('tb_1');
  expect(new Set(ids.map(rosName)).size).toBe(ids.length);
});

it('makes a legal ROS name of any text', () => {
  const legal = (id: string) => /^[A-Za-z]\w*$/.test(rosName(id)) && !rosName(id).includes('__');
  fc.assert(fc.property(fc.string({ unit: 'grapheme' }), legal), { seed });
});

it("gives a topic that holds an id the same name as the agent's namespace", () => {
  const namespace = agentNamespace(ros2Schema.parse({}), 'lab', 'tb-1');
  expect(fillName('/tb-1/scan', { id: 'tb-1' })).toBe(`${namespace}/scan`);
  expect(fillName('/uwb/n_{id}/n_{peer}', { id: '3', peer: '4' })).toBe('/uwb/n_3/n_4');
  expect(agentNamespace(ros2Schema.parse({ namespace: '/' }), 'lab', 'a')).toBe('/');
});

it.each(['a b', '/x//y', 'x/', '1x', '{nobody}/x', 'cmd-vel'])(
  'refuses the topic "%s"',
  (topic) => {
    expect(() => fillName(topic, { id: 'c' })).toThrow(/not a ROS name/);
  },
);

it('carries any text as ASCII', () => {
  const survives = (text: string) =>
    /^[ -~]*$/.test(escapeText(text)) && unescapeText(escapeText(text)) === text;
  fc.assert(fc.property(fc.string({ unit: 'grapheme' }), survives), { seed });
});
