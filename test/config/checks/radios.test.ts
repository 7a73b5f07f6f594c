import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { checkFleet } from '../../../config/checks/check-fleet.js';
import { placesOf } from '../../../config/checks/places.js';
import { parseFleet } from '../../../config/load.js';

const caseFile = (name: string) => parse(readFileSync(`test/data/cases/${name}.yaml`, 'utf8'));
const load = (file: object) => parseFleet(JSON.stringify(file), 'fleet.json');
const findings = (file: object) => checkFleet(load(file));
const found = (severity: string, agent: string, message: RegExp) =>
  expect.objectContaining({ severity, agent, message: expect.stringMatching(message) });

/** One follower among this many anchors on a ring, of which it follows the first few. */
function ring(anchors: number, followed: number, radio: (ids: string[]) => object) {
  const ids = Array.from({ length: anchors }, (_, i) => `a${i}`);
  const file = caseFile('dwm1001-tag-to-tag');
  const at = (i: number) => [4 * Math.cos(2.4 * i), 4 * Math.sin(2.4 * i)];
  file.leaders = Object.fromEntries(ids.map((id, i) => [id, { position: at(i) }]));
  file.defaults.devices.uwb = { via: 'serial', path: '/dev/uwb', ...radio(ids) };
  file.followers = { f1: { neighbors: ids.slice(0, followed) } };
  return file;
}
const numbered = (ids: string[], address: (n: number) => unknown) =>
  Object.fromEntries(ids.map((id, i) => [id, address(i + 1)]));

test('a DWM1001 tag that follows a tag is refused, with neighbours that give the same place', () => {
  const file = caseFile('dwm1001-tag-to-tag');
  const all = findings(file);
  expect(all).toEqual([found('error', 'f2', /follows f1.*anchors only/)]);

  const before = placesOf(load(file)).get('f2').start;
  Object.assign(file.followers.f2, parse(/`(neighbors: .*?)`/.exec(all[0].remedy)[1]));
  expect(findings(file)).toEqual([]);
  expect(placesOf(load(file)).get('f2').start).toEqual(before.map((x) => expect.closeTo(x, 2)));
});

test('a robot that carries a DWM1001 anchor beside its tag can be followed', () => {
  const file = caseFile('dwm1001-tag-to-tag');
  file.followers.f1.devices = { uwb: { peers: { f1: '01F1' } } };
  expect(findings(file)).toEqual([]);
});

test('a DWM1001 tag cannot follow five anchors, and may not pick the four that it follows', () => {
  const radio = (ids) => ({ protocol: 'dwm1001', peers: numbered(ids, (n) => `000${n}`) });
  expect(findings(ring(4, 4, radio))).toEqual([]);
  expect(findings(ring(5, 4, radio))).toEqual([found('warning', 'f1', /picks 4 of these 5/)]);
  expect(findings(ring(5, 5, radio))).toEqual([found('error', 'f1', /ranges to 4 at most/)]);
});

test('two DWM3001 initiators cannot share responders, but can with a set each', () => {
  const file = caseFile('dwm3001-two-initiators');
  expect(findings(file)).toEqual([
    found('error', 'f2', /answers one initiator.*b and c already answers f1/),
    found('error', 'f2', /follows f1.*initiator cannot range to another/),
  ]);

  delete file.defaults.devices.uwb.peers;
  file.followers.f1.devices = { uwb: { peers: { a: 1, b: 2, c: 3, f1: 11 } } };
  file.followers.f2.devices = { uwb: { peers: { f1: 4, b: 5, c: 6, f2: 12 } } };
  expect(findings(file)).toEqual([]);
});

test('a DWM3001 takes eight responders, or as a responder one initiator', () => {
  const radio = (start?: string) => (ids) => ({
    ...{ protocol: 'dwm3001', start },
    peers: numbered(ids, (n) => n),
  });
  expect(findings(ring(8, 3, radio()))).toEqual([]);
  expect(findings(ring(9, 3, radio()))).toEqual([found('error', 'f1', /9 responders.*8 at most/)]);
  expect(findings(ring(9, 3, radio('INITF -MULTI -PADDR=[1,2,3]')))).toEqual([]);
  expect(findings(ring(3, 3, radio('RESPF -ADDR=9 -PADDR=1')))).toEqual([
    found('error', 'f1', /follows a1 and a2.*one initiator only/),
  ]);
});

test('a LinkTrack AOA tag is warned of, and an anchor is not', () => {
  const radio = (role: string) => (ids) => ({
    protocol: 'linktrack-aoa',
    peers: numbered(ids, (n) => `${role}:${n}`),
  });
  expect(findings(ring(3, 3, radio('anchor')))).toEqual([found('warning', 'f1', /is a tag/)]);
  expect(findings(ring(3, 3, radio('tag')))).toEqual([]);
});
