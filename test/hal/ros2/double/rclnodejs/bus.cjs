/* eslint-disable @typescript-eslint/no-require-imports, no-undef -- CommonJS, as the real one is loaded */
/** The double's stand-in for DDS: processes find each other's sockets in one folder. */
const { readdirSync } = require('node:fs');
const net = require('node:net');
const { join } = require('node:path');

const folder = process.env.ROS_DOUBLE_BUS;
const self = `${process.pid}.sock`;
/** Our endpoints by id, those of each other process, and our connection to each. */
const own = new Map();
const graphs = new Map();
const links = new Map();
let count = 0;

/** Every endpoint by its topic, until the graph changes. */
let index;
function on(topic) {
  if (!index) {
    index = new Map();
    for (const end of [[...own.values()].map(({ info }) => info), ...graphs.values()].flat()) {
      index.set(end.topic, [...(index.get(end.topic) ?? []), end]);
    }
  }
  return index.get(topic) ?? [];
}

const post = (link, message) => link?.write(`${JSON.stringify(message)}\n`);
const announce = (link) => post(link, { from: self, graph: [...own.values()].map((e) => e.info) });

/** DDS's rule: the same type, and no more asked of reliability or durability than is offered. */
function matches(publisher) {
  return on(publisher.topic).filter(
    (s) =>
      s.role === 'subscription' &&
      ['domain', 'topic_type'].every((key) => s[key] === publisher[key]) &&
      publisher.qos_profile.reliability <= s.qos_profile.reliability &&
      publisher.qos_profile.durability <= s.qos_profile.durability,
  );
}

function deliver(to, bytes) {
  if (to.process === self) setImmediate(() => own.get(to.id)?.receive(bytes));
  else post(links.get(to.process), { to: to.id, data: bytes.toString('base64') });
}

function changed() {
  index = undefined;
  own.forEach((endpoint) => endpoint.rematch?.());
}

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
  // A process that is killed may leave half a line.
  let rest = '';
  const take = (message) => {
    if (!message.graph) return own.get(message.to)?.receive(Buffer.from(message.data, 'base64'));
    from = message.from;
    graphs.set(from, message.graph);
    discover();
    changed();
  };
  socket
    .unref()
    .setEncoding('utf8')
    .on('close', () => graphs.delete(from) && changed())
    .on('error', () => undefined)
    .on('data', (text) => {
      const lines = (rest + text).split('\n');
      rest = lines.pop();
      for (const line of lines) take(JSON.parse(line));
    });
}

/** Endpoints that are made together are announced together. */
let announcing = false;
function update() {
  changed();
  if (announcing) return;
  announcing = true;
  queueMicrotask(() => {
    announcing = false;
    links.forEach(announce);
  });
}

net.createServer(serve).listen(join(folder, self)).unref();
discover();

module.exports = {
  on,
  matches,
  deliver,
  isOn: (topic, { id }) => on(topic).some((end) => end.participant === id),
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
