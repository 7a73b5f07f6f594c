/** The likely cause of a port's failure, in words for an operator. */
import type { AgentShape } from '../device.js';
import type { PortSettings, SerialDeviceSettings, SerialProtocol } from './settings.js';
import { bridgeParser } from './wire/arduino-bridge.js';
import { createStreamParser } from './wire/create2.js';
import { dwm1001Parser } from './wire/dwm1001.js';
import { dwm3001Parser } from './wire/dwm3001.js';
import { lineParser } from './wire/line.js';
import { linkTrackParser } from './wire/linktrack.js';

/** serialport's errors carry no code, only the C library's words. */
export function explainOpenFailure(message: string): string {
  if (/No such (file|device)/i.test(message)) {
    return 'missing: plug it in, or find its name with `ls /dev/serial/by-id`';
  }
  if (/Permission denied|not permitted/i.test(message)) {
    return 'permission denied: run `sudo usermod -aG dialout $USER` and log in again';
  }
  if (/Cannot lock|busy/i.test(message)) {
    return 'busy: another program has it open (a second node, a serial monitor, ModemManager)';
  }
  if (/Inappropriate ioctl|Is a directory/i.test(message)) return 'not a serial port: check `path`';
  return `cannot be opened: ${message.replace(/^Error:? /, '')}`;
}

const RECOGNISERS: Record<SerialProtocol, (bytes: Buffer) => boolean> = {
  'linktrack-aoa': (bytes) => linkTrackParser('linktrack-aoa').push(bytes).length > 0,
  'linktrack-frame2': (bytes) => linkTrackParser('linktrack-frame2').push(bytes).length > 0,
  'linktrack-frame3': (bytes) => linkTrackParser('linktrack-frame3').push(bytes).length > 0,
  'corral-line': (bytes) => lineParser().push(bytes).length > 0,
  dwm1001: (bytes) => dwm1001Parser().push(bytes).length > 0,
  dwm3001: (bytes) => dwm3001Parser().push(bytes).length > 0,
  'ros-arduino-bridge': (bytes) =>
    bridgeParser()
      .push(bytes)
      .some((reply) => reply.type === 'ok' || reply.type === 'invalid'),
  // One short frame can turn up in noise.
  create2: (bytes) => createStreamParser().push(bytes).length > 2,
};

/** Fewer bytes than this are the tail of a message, or a glitch on the line. */
const EVIDENCE = 8;

/** Explains an open port that gives no valid message, from the bytes that it gave instead. */
export function explainSilence(settings: PortSettings, heard: Buffer, hint: string): string {
  const { protocol, baudRate } = settings;
  const speaks = Object.entries(RECOGNISERS).find(([, recognises]) => recognises(heard))?.[0];
  if (speaks === protocol) return `answers, but sends no data: ${hint}`;
  if (speaks) return `wrong protocol: it speaks ${speaks}, but \`protocol\` is ${protocol}`;
  if (heard.length < EVIDENCE) {
    return `silent: check its power, wiring and baud rate (${baudRate}); ${hint}`;
  }
  const text = heard.toString('latin1');
  if (text.replace(/[ -~\r\n\t]/g, '').length > text.length / 10) {
    return `unreadable bytes: the baud rate is probably not ${baudRate}, or else the protocol is not ${protocol}`;
  }
  const sample = text
    .replace(/[^ -~]+/g, ' ')
    .trim()
    .slice(0, 60);
  return `sends text but no ${protocol} data ("${sample}"): wrong protocol? If not, ${hint}`;
}

/** Why this device cannot serve this agent whatever is plugged in; empty if it can. */
export function serialMismatch(settings: SerialDeviceSettings, agent: AgentShape): string {
  if ('peers' in settings) {
    const stranger = Object.keys(settings.peers).find((id) => !agent.radii.has(id));
    if (stranger !== undefined) return `\`peers\` names ${stranger}, which is not in the fleet`;
  }
  if (settings.protocol === 'corral-line') return '';
  if (agent.kind === 'linear') {
    return `${settings.protocol} is for ground robots; a linear plant needs corral-line`;
  }
  if ('track' in settings && agent.drive === 'omni') {
    return `${settings.protocol} drives two wheels, but ${agent.id} is omni; use corral-line`;
  }
  return '';
}
