// ROS 2 in virtual time: our devices and the emulated drivers, joined by topics that deliver at once.
import { createRequire } from 'node:module';
import { MessageReader, MessageWriter } from '@foxglove/rosmsg2-serialization';
import { agentShape } from '../../../dist/config/agent-shape.js';
import { PROFILES } from '../../../dist/hal/ros2/client/topics.js';
import { openSensor } from '../../../dist/hal/ros2/devices/open.js';
import { ros2DeviceSchema } from '../../../dist/hal/ros2/settings.js';
import { Simulation } from '../../../dist/index.js';
import { playDevices } from '../../../dist/sim/devices/ros2/play.js';

const require = createRequire(import.meta.url);
const known = {
  ...require('@foxglove/rosmsg-msgs-common').ros2humble,
  ...require('./double/rclnodejs/create3.cjs'),
};
export const EPOCH = 1.8e9;
const LATCHED = 1;

export class VirtualTopics {
  namespace = '/robot';
  outlets = [];
  subscriptions = new Set();
  services = new Map();
  /** A list, if every message is to be kept as a bag holds it. */
  recorded;

  constructor(clock) {
    this.now = () => EPOCH + clock.now;
  }

  resolve = (topic) => (topic.startsWith('/') ? topic : `${this.namespace}/${topic}`);
  publishers = (topic) => this.outlets.filter(({ name }) => name === this.resolve(topic));
  respond = (service, act) => this.services.set(this.resolve(service), act);
  request = (service) => this.services.get(this.resolve(service))?.();

  subscribe(type, topic, profile, receive) {
    const subscription = { type, name: this.resolve(topic), receive };
    this.subscriptions.add(subscription);
    for (const { kept } of this.publishers(topic)) if (kept && profile === 'latched') receive(kept);
    return { close: () => this.subscriptions.delete(subscription) };
  }

  advertise(type, topic, profile) {
    const definitions = [known[type.replace('/msg/', '/')], ...Object.values(known)];
    const [writer, reader] = [new MessageWriter(definitions), new MessageReader(definitions)];
    const [, reliability, durability] = PROFILES[profile];
    const outlet = {
      name: this.resolve(topic),
      topic_type: type,
      qos_profile: { reliability, durability },
      listeners: 1,
      send: (draft) => {
        const data = writer.writeMessage(draft);
        this.recorded?.push({ topic: outlet.name, type, time: this.now(), data });
        const message = reader.readMessage(data);
        if (durability === LATCHED) outlet.kept = message;
        for (const one of [...this.subscriptions]) {
          if (one.name === outlet.name && one.type === type) one.receive(message);
        }
      },
    };
    this.outlets.push(outlet);
    return outlet;
  }
}

/** Opens a device on the topics. Its `readings` and `warnings` grow as it gives them. */
export function listen(topics, clock, agent, device, name = 'device') {
  const [readings, warnings] = [[], []];
  const opened = openSensor(topics, ros2DeviceSchema.parse({ via: 'ros2', ...device }), {
    agent,
    name,
    log: { warn: (message) => warnings.push(message) },
    passive: false,
    now: () => clock.now,
    emit: (reading) => readings.push(reading),
  });
  return Object.assign(opened, { readings, warnings });
}

/**
 * Simulates a fleet whose readings reach each node through its ROS 2 sensors. The drivers run on
 * while a node has crashed, and its successor opens its devices afresh.
 */
export function simulateThroughRos(
  fleet,
  { seed = 1, each = (simulation) => void simulation, recorded } = {},
) {
  const robots = new Map();
  const simulation = new Simulation(fleet, {
    seed,
    wrapPorts({ id }, ports) {
      const { clock } = ports;
      const named = Object.values(fleet.deployment.devices.get(id) ?? {});
      const sensors = named.filter(({ type }) => type !== 'twist');
      if (sensors.length === 0) return ports;
      const agent = agentShape(fleet, id);
      if (!robots.has(id)) {
        const topics = Object.assign(new VirtualTopics(clock), { namespace: `/${id}`, recorded });
        const context = { agent, now: () => clock.now, bodies: () => simulation.world.bodies };
        const drivers = playDevices(topics, sensors, context);
        robots.set(id, { topics, drivers, source: ports.sensors, devices: [] });
      }
      const robot = robots.get(id);
      robot.devices.forEach((device) => device.close());
      const devices = (robot.devices = sensors.map((one) =>
        listen(robot.topics, clock, agent, one),
      ));
      const take = () => devices.find(({ readings }) => readings.length > 0)?.readings.shift();
      return { ...ports, sensors: { take } };
    },
  });
  for (const body of simulation.world.bodies.filter(({ id }) => robots.has(id))) {
    const [sense, { drivers, source }] = [body.sense.bind(body), robots.get(body.id)];
    body.sense = () => {
      sense();
      const measured = [];
      for (let one = source.take(); one; one = source.take())
        measured.push(globalThis.structuredClone(one));
      drivers(measured);
    };
  }
  try {
    return simulation.run(each);
  } finally {
    for (const { devices } of robots.values()) devices.forEach((device) => device.close());
  }
}
