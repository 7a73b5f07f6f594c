import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { serialDeviceSchema } from '../../../hal/serial/settings.js';
import { manual, settingsOf } from './harness.js';

describe('serial settings', () => {
  it("take the manual's examples, and their own output", () => {
    const [fleet, bridge] = [...manual.matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) =>
      parse(text),
    );
    const devices = [...Object.values(fleet.defaults.devices), bridge.base];
    const parsed = devices.map((device) => serialDeviceSchema.parse(device));
    expect(parsed.map((device) => device.baudRate)).toEqual([921600, 115200, 57600]);
    expect(parsed.map((device) => serialDeviceSchema.parse(device))).toEqual(parsed);
  });

  it.each([
    ['{ protocol: dwm1001, peers: { a: 0E15 } }', /in quotes/],
    ['{ protocol: dwm1001, peers: { a: "0e15", b: "0E15" } }', /same address/],
    ['{ protocol: dwm3001, peers: { a: 0x10, b: "0x0010" } }', /same address/],
    ['{ protocol: linktrack-aoa, peers: { a: 3, b: "tag:3" } }', /same address/],
    ['{ protocol: linktrack-aoa, peers: { a: "tag:256" } }', /0 to 255/],
    ['{ protocol: ros-arduino-bridge, track: 0.2, wheelDiameter: 0.06 }', /countsPerTurn/],
  ])('refuse %s', (text, cause) => expect(() => settingsOf(parse(text))).toThrow(cause));
});
