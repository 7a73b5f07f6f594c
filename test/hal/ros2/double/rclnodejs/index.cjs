/* eslint-disable @typescript-eslint/no-require-imports, no-undef -- CommonJS, as the real one is loaded */
/**
 * A double of rclnodejs 2.2 on Humble, with the habits of the real one that do harm: it must not be
 * loaded without ROS, it takes over SIGINT, it validates nothing, mismatched ends stay silent,
 * global arguments rename every node, loopback has room for nine processes, and under a Discovery
 * Server a participant sees only the topics that it is on.
 */
if (!process.env.ROS_DISTRO) throw new Error('Loaded without ROS: the real one deletes its addon');

const { ros2humble } = require('@foxglove/rosmsg-msgs-common');
const { MessageReader, MessageWriter } = require('@foxglove/rosmsg2-serialization');
const bus = require('./bus.cjs');

const contexts = new Set();
const onSigint = () => contexts.forEach((context) => context.shutdown());
process.on('SIGINT', onSigint);

const known = { ...ros2humble, ...require('./create3.cjs') };
const definition = (type) => known[type.replace('/msg/', '/')];
const definitions = (type) => [definition(type), ...Object.values(known)];

class QoS {
  constructor(history, depth, reliability, durability) {
    Object.assign(this, { depth, reliability, durability });
  }
}
const DEFAULT_QOS = new QoS(1, 10, 1, 2);

class Context {
  nodes = new Set();
  id = Math.random();
  constructor(domain = BigInt(process.env.ROS_DOMAIN_ID ?? 0)) {
    if (typeof domain !== 'bigint') throw new TypeError('A domain is a bigint');
    this.domain = Number(domain);
  }
  shutdown() {
    this.nodes.forEach((node) => node.destroy());
    contexts.delete(this);
  }
}

class Node {
  #endpoints = new Set();
  #rules;
  #spinning;
  #declared = new Map();
  #judges = [];

  constructor(name, namespace, context, options = {}, _args, useGlobalArguments = true) {
    if (bus.processes() > 9 && !/MaxAutoParticipantIndex/.test(process.env.CYCLONEDDS_URI)) {
      throw new Error('Failed to find a free participant index');
    }
    this.#rules = useGlobalArguments ? context.rules : {};
    this.name = () => this.#rules.__node ?? name;
    this.namespace = () => this.#rules.__ns ?? namespace;
    this.overrides = options.parameterOverrides ?? [];
    this.context = context;
    context.nodes.add(this);
  }

  getParameterOverrides() {
    const given = Object.entries(this.#rules).filter(([name]) => /\.|^use_sim_time$/.test(name));
    const typed = (text) =>
      /^-?\d+$/.test(text) ? BigInt(text) : ({ true: true, false: false }[text] ?? text);
    return [...given.map(([name, text]) => ({ name, value: typed(text) })), ...this.overrides];
  }

  declareParameter(parameter, descriptor) {
    if (this.#declared.has(parameter.name)) throw new Error('Parameter already declared.');
    const veto = this.#judges.map((judge) => judge([parameter])).find((one) => !one.successful);
    if (veto) throw new Error(veto.reason);
    this.#declared.set(parameter.name, descriptor);
  }

  addOnSetParametersCallback = (judge) => void this.#judges.unshift(judge);

  #expand(topic) {
    if (topic === '~') return this.#expand(this.name());
    if (!/^(~\/|\/)?[A-Za-z_]\w*(\/[A-Za-z_]\w*)*$/.test(topic))
      throw new Error(`Invalid name ${topic}`);
    if (topic.startsWith('/')) return topic;
    return `${this.namespace().replace(/\/$/, '')}/${topic.replace('~', this.name())}`;
  }

  resolveTopicName(topic) {
    const rule = Object.entries(this.#rules).find(
      ([from]) => !from.includes('.') && this.#expand(from) === this.#expand(topic),
    );
    return this.#expand(rule?.[1] ?? topic);
  }

  #add(role, type, topic, qos = DEFAULT_QOS, behaviour) {
    const info = {
      role,
      domain: this.context.domain,
      participant: this.context.id,
      topic: this.resolveTopicName(topic),
      topic_type: type,
      node_name: this.name(),
      node_namespace: this.namespace(),
      qos_profile: { ...qos, liveliness: 1 },
    };
    const endpoint = Object.assign(behaviour, { info });
    this.#endpoints.add(endpoint);
    return bus.add(endpoint);
  }

  #remove(endpoint) {
    this.#endpoints.delete(endpoint);
    bus.remove(endpoint);
  }

  #publisher(type, topic, qos, encode) {
    const endpoints = this.#endpoints;
    const served = new Set();
    const history = [];
    return this.#add('publisher', type, topic, qos, {
      get subscriptionCount() {
        return bus.matches(this.info).length;
      },
      publish(message) {
        if (!endpoints.has(this)) throw new Error("publisher's context is invalid");
        const bytes = Buffer.from(Buffer.isBuffer(message) ? message : encode(message));
        if (qos?.durability === 1 && history.push(bytes) > qos.depth) history.shift();
        for (const to of bus.matches(this.info)) bus.deliver(to, bytes);
      },
      rematch() {
        if (qos?.durability !== 1) return;
        for (const to of bus.matches(this.info).filter((s) => s.qos_profile.durability === 1)) {
          if (!served.has(`${to.process} ${to.id}`)) history.forEach((b) => bus.deliver(to, b));
          served.add(`${to.process} ${to.id}`);
        }
      },
      waitForAllAcked(nanoseconds) {
        if (typeof nanoseconds !== 'bigint') throw new TypeError('A timeout is a bigint');
        return true;
      },
    });
  }

  createPublisher(type, topic, { qos } = {}) {
    const writer = new MessageWriter(definitions(type));
    return this.#publisher(type, topic, qos, (message) => writer.writeMessage(message));
  }

  createSubscription(type, topic, { qos, isRaw }, callback) {
    const reader = new MessageReader(definitions(type));
    return this.#add('subscription', type, topic, qos, {
      receive: (bytes) => this.#spinning && callback(isRaw ? bytes : reader.readMessage(bytes)),
    });
  }

  createService(type, name, _options, callback) {
    const replies = this.#publisher(type, `${name}/reply`, DEFAULT_QOS, JSON.stringify);
    return this.#add('subscription', type, `${name}/request`, DEFAULT_QOS, {
      receive: () => callback({}, { template: {}, send: (response) => replies.publish(response) }),
    });
  }

  createClient(type, name) {
    const waiting = [];
    this.#add('subscription', type, `${name}/reply`, DEFAULT_QOS, {
      receive: (bytes) => waiting.shift()?.(JSON.parse(bytes)),
    });
    const requests = this.#publisher(type, `${name}/request`, DEFAULT_QOS, JSON.stringify);
    return {
      isServiceServerAvailable: () => requests.subscriptionCount > 0,
      sendRequest: (request, callback) => waiting.push(callback) && requests.publish(request),
    };
  }

  #ends(role, topic) {
    const [name, { domain }] = [this.resolveTopicName(topic), this.context];
    return bus
      .on(name)
      .filter((end) => end.role === role && end.domain === domain)
      .filter(() => !process.env.ROS_DISCOVERY_SERVER || bus.isOn(name, this.context))
      .map((end) => ({
        ...end,
        qos_profile: { ...end.qos_profile, deadline: { seconds: 9223372036n } },
      }));
  }

  getPublishersInfoByTopic = (topic) => this.#ends('publisher', topic);
  getSubscriptionsInfoByTopic = (topic) => this.#ends('subscription', topic);
  destroyPublisher = (publisher) => this.#remove(publisher);
  destroySubscription = (subscription) => this.#remove(subscription);

  spin() {
    this.#spinning = setInterval(() => undefined, 1e6);
  }

  destroy() {
    clearInterval(this.#spinning);
    this.#endpoints.forEach((endpoint) => this.#remove(endpoint));
    this.context.nodes.delete(this);
  }
}

function describe({ name, type, isComplex, isArray = false, arrayLength }) {
  const full = { time: 'builtin_interfaces/Time', duration: 'builtin_interfaces/Duration' }[type];
  const [pkgName, base] = isComplex || full ? (full ?? type).split('/') : [null, type];
  const size = { arraySize: arrayLength ?? null, isFixedSizeArray: arrayLength !== undefined };
  return { name, type: { pkgName, type: base, isArray, ...size } };
}

module.exports = {
  Context,
  Node,
  QoS,
  Parameter: class {
    constructor(name, type, value) {
      Object.assign(this, { name, type, value });
    }
  },
  ParameterDescriptor: class {
    constructor(name, type, description, readOnly) {
      Object.assign(this, { name, type, description, readOnly });
    }
  },
  ParameterType: {
    PARAMETER_BOOL: 1,
    PARAMETER_DOUBLE: 3,
    PARAMETER_STRING: 4,
    PARAMETER_DOUBLE_ARRAY: 8,
    PARAMETER_STRING_ARRAY: 9,
  },
  async init(context, argv) {
    const args = argv.slice(argv.indexOf('--ros-args') + 1);
    const unknown = args.find(
      (arg) => !/^(-r|-p|--remap|--param|--ros-args|--disable-[a-z-]+-logs|--)$|:=/.test(arg),
    );
    if (unknown) throw new Error(`Unknown ROS arguments: ${unknown}`);
    context.rules = Object.fromEntries(
      args.filter((a) => a.includes(':=')).map((a) => a.split(':=')),
    );
    contexts.add(context);
  },
  require: (type) => ({
    ROSMessageDef: {
      fields: definition(type)
        .definitions.filter((f) => !f.isConstant)
        .map(describe),
    },
  }),
  removeSignalHandlers: () => process.removeListener('SIGINT', onSigint),
};
