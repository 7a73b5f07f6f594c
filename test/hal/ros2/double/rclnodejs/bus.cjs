/* eslint-disable @typescript-eslint/no-require-imports, no-undef -- CommonJS, as the real one is loaded */
/** The double's stand-in for DDS: processes find each other's sockets in one folder. */
const { readdirSync } = require('node:fs');
const net = require('node:net');
const { join } = require('node:path');
const { createInterface } = require('node:readline');

const folder = process.env.ROS_DOUBLE_BUS;
const self = `${process.pid}.sock`;
/** Our endpoints by id, those of each other process, and our connection to each. */
const own = new Map();
const graphs = new Map();
const links = new Map();
let count = 0;

const everyone = () => [
  ...[...own.values()].map(({ info }) => info),
  ...[...graphs.values()].flat(),
];
const post = (link, message) => link?.write(`${JSON.stringify(message)}\n`);
const announce = (link) => post(link, { from: self, graph: [...own.values()].map((e) => e.info) });

/** DDS's rule: the same type, and no more asked of reliability or durability than is offered. */
function matches(publisher) {
  return everyone().filter(
    (s) =>
      s.role === 'subscription' &&
      ['domain', 'topic', 'topic_type'].every((key) => s[key] === publisher[key]) &&
      publisher.qos_profile.reliability <= s.qos_profile.reliability &&
      publisher.qos_profile.durability <= s.qos_profile.durability,
  );
}

function deliver(to, bytes) {
  if (to.process === self) setImmediate(() => own.get(to.id)?.receive(bytes));
  else post(links.get(to.process), { to: to.id, data: bytes.toString('base64') });
}

const changed = () => own.forEach((endpoint) => endpoint.rematch?.());

function discover() {
  for (const name of readdirSync(folder).filter((n) => n !== self && !links.has(n))) {
    const link = net.connect(join(folder, name)).unref();
    links.set(name, link);
    link.on('error', () => links.delete(name));
    announce(link);
  }
}

function serve(socket) {
  let from;
  socket.unref().on('close', () => graphs.delete(from));
  createInterface({ input: socket })
    .on('error', () => undefined)
    .on('line', (line) => {
      const message = JSON.parse(line);
      if (!message.graph) return own.get(message.to)?.receive(Buffer.from(message.data, 'base64'));
      from = message.from;
      graphs.set(from, message.graph);
      discover();
      changed();
    });
}

function update() {
  links.forEach(announce);
  changed();
}

net.createServer(serve).listen(join(folder, self)).unref();
discover();

module.exports = {
  everyone,
  matches,
  deliver,
  isOn: (topic, { id }) => everyone().some((end) => end.topic === topic && end.participant === id),
  /** Live processes only: one that was killed leaves its socket's name behind. */
  processes: () => graphs.size + 1,
  add(endpoint) {
    Object.assign(endpoint.info, { id: ++count, process: self });
    own.set(count, endpoint);
    update();
    return endpoint;
  },
  remove(endpoint) {
    own.delete(endpoint.info.id);
    update();
  },
};
