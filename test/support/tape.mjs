// Records what a simulated node receives, and plays it to another node with nothing else running.
import * as built from '../../dist/index.js';

/** For each of these agents, a list with each tick's time, messages and readings. */
export function recordTapes(fleet, ids, options, corral = built) {
  const tapes = new Map(ids.map((id) => [id, []]));
  const wrapPorts = (spec, ports) => {
    const tape = tapes.get(spec.id);
    if (!tape) return ports;
    const tap = (inbox, list) => () => {
      const time = ports.clock.now;
      if (tape.at(-1)?.time !== time) tape.push({ time, messages: [], readings: [] });
      const item = inbox.take();
      if (item) tape.at(-1)[list].push(copy(item, corral));
      return item;
    };
    return {
      ...ports,
      link: { take: tap(ports.link, 'messages'), send: (message) => ports.link.send(message) },
      sensors: { take: tap(ports.sensors, 'readings') },
    };
  };
  new corral.Simulation(fleet, { ...options, wrapPorts }).run();
  return tapes;
}

function copy(item, { createBroadcast }) {
  const twin = item.kind ? {} : createBroadcast('', 0, 0);
  for (const key in item) twin[key] = item[key]?.slice?.() ?? item[key];
  return twin;
}

class Slot {
  items = [];
  next = 0;
  take() {
    return this.next < this.items.length ? this.items[this.next++] : undefined;
  }
  send() {}
}

/** A node from `create`, on ports that play the tape. `command` is the last that it sent. */
export class Player {
  command = undefined;
  at = 0;

  constructor(create, spec, tape) {
    this.tape = tape;
    this.ports = {
      clock: { now: 0 },
      link: new Slot(),
      sensors: new Slot(),
      base: { send: (command) => void (this.command = command) },
      interlock: { halt: '', fault: '' },
      telemetry: { state() {}, event() {} },
      store: { load() {}, save() {} },
    };
    this.node = create(spec, this.ports);
  }

  play(ticks) {
    const { clock, link, sensors } = this.ports;
    for (const end = this.at + ticks; this.at < end; this.at++) {
      const frame = this.tape[this.at];
      clock.now = frame.time;
      link.items = frame.messages;
      sensors.items = frame.readings;
      link.next = sensors.next = 0;
      this.node.tick();
    }
  }
}
