/** A ROS 2 node with typed topics. All our use of rclnodejs goes through here. */
import { betweenPhases } from './between-phases.js';
import { createCodec } from './codec.js';
import { loadRcl, settingUp } from './load.js';
import { toSeconds, type Messages, type MessageType } from './messages.js';
import {
  KEEP_LAST,
  type Rcl,
  type RclClient,
  type RclContext,
  type RclEndpoint,
  type RclNode,
} from './rclnodejs.js';
import { Parameters } from './parameters.js';
import { filedParameters } from './params-file.js';
import { SimTime } from './sim-time.js';
import { PROFILES, type Outlet, type Profile, type Subscription, type Topics } from './topics.js';

export type { Outlet, Subscription };

export interface RosNodeOptions {
  readonly name: string;
  readonly namespace: string;
  readonly domain?: number;
  /** What followed `--ros-args` on the command line. */
  readonly args?: readonly string[];
  readonly useSimTime?: boolean;
  /** A helper keeps its own name whatever `args` say, and offers no parameter services. */
  readonly helper?: boolean;
}

/** We log for ourselves. rcl would keep a file, and refuse to start where it cannot write one. */
const NO_LOGGING = ['--disable-external-lib-logs', '--disable-rosout-logs'];
const EMPTY = 'std_srvs/srv/Empty';

interface SharedContext {
  readonly context: RclContext;
  readonly ready: Promise<void>;
  users: number;
}

/** A context is a DDS participant, which is costly: the nodes of a process share one a domain. */
const contexts = new Map<string, SharedContext>();

export class RosNode implements Topics {
  /** Present under use_sim_time. */
  readonly simTime?: SimTime;
  private readonly clients = new Map<string, RclClient>();
  private closed = false;

  /** A simulator gives its own `clock`, which is then the node's ROS time. */
  static async open(options: RosNodeOptions, clock?: { now(): number }): Promise<RosNode> {
    const rcl = loadRcl();
    const { domain, args = [], helper = false } = options;
    const key = JSON.stringify([domain, args]);
    let shared = contexts.get(key);
    if (!shared) {
      const context = new rcl.Context(domain === undefined ? undefined : BigInt(domain));
      const argv = ['corral', '--ros-args', ...NO_LOGGING, ...args];
      shared = { context, ready: rcl.init(context, argv), users: 0 };
      contexts.set(key, shared);
    }
    const held = shared;
    held.users++;
    const release = (): void => {
      if (--held.users > 0) return;
      contexts.delete(key);
      held.context.shutdown();
    };
    try {
      await settingUp('start', () => held.ready);
      const simTime = new rcl.Parameter('use_sim_time', rcl.ParameterType.PARAMETER_BOOL, true);
      const nodeOptions = {
        startParameterServices: !helper,
        startTypeDescriptionService: !helper,
        enableRosout: false,
        parameterOverrides: options.useSimTime && !helper ? [simTime] : [],
      };
      const node = await settingUp(
        `create the node ${options.name} in ${options.namespace}`,
        () => new rcl.Node(options.name, options.namespace, held.context, nodeOptions, [], !helper),
      );
      const filed = helper ? {} : await filedParameters(args, node.resolveTopicName('~'));
      return new RosNode(rcl, node, new Parameters(rcl, node, filed), options, release, clock);
    } catch (error) {
      release();
      throw error;
    }
  }

  private constructor(
    private readonly rcl: Rcl,
    private readonly node: RclNode,
    readonly parameters: Parameters,
    readonly options: RosNodeOptions,
    private readonly release: () => void,
    private readonly clock?: { now(): number },
  ) {
    if (options.useSimTime || (!options.helper && parameters.given('').use_sim_time === true)) {
      const simTime = (this.simTime = new SimTime());
      // rclnodejs's own clock subscribes as reliable, and so is deaf to a best-effort /clock.
      this.subscribe('rosgraph_msgs/msg/Clock', '/clock', 'newest', ({ clock }) => {
        simTime.hear(toSeconds(clock));
      });
    }
    node.spin();
  }

  /** After remapping. */
  get namespace(): string {
    return this.node.namespace();
  }

  get domain(): number | undefined {
    return this.options.domain;
  }

  /** ROS time in seconds: the system's, or that of /clock, which is 0 until it first speaks. */
  now(): number {
    return this.clock?.now() ?? this.simTime?.now ?? Date.now() / 1000;
  }

  /** A topic's full name, after remapping. */
  resolve(topic: string): string {
    return this.node.resolveTopicName(topic);
  }

  publishers(topic: string): RclEndpoint[] {
    return this.closed ? [] : this.node.getPublishersInfoByTopic(topic);
  }

  subscribers(topic: string): RclEndpoint[] {
    return this.closed ? [] : this.node.getSubscriptionsInfoByTopic(topic);
  }

  subscribe<T extends MessageType>(
    type: T,
    topic: string,
    profile: Profile,
    receive: (message: Messages[T]) => void,
    garbled?: () => void,
  ): Subscription {
    const codec = createCodec(this.rcl, type);
    const options = { qos: this.qos(profile), isRaw: true } as const;
    const subscription = this.node.createSubscription(type, topic, options, (bytes) => {
      let message: Messages[T];
      try {
        message = codec.decode(bytes);
      } catch {
        return garbled?.();
      }
      receive(message);
    });
    return {
      close: () => {
        if (!this.closed) this.node.destroySubscription(subscription);
      },
    };
  }

  advertise<T extends MessageType>(type: T, topic: string, profile: Profile): Outlet<T> {
    const codec = createCodec(this.rcl, type);
    const publisher = this.node.createPublisher(type, topic, { qos: this.qos(profile) });
    let destroyed = false;
    const open = (): boolean => !destroyed && !this.closed;
    return {
      get listeners() {
        return open() ? publisher.subscriptionCount : 0;
      },
      send(message) {
        if (open()) publisher.publish(codec.encode(message));
      },
      flush(seconds) {
        if (open()) publisher.waitForAllAcked(BigInt(Math.round(seconds * 1e9)));
      },
      close: () => {
        if (open()) this.node.destroyPublisher(publisher);
        destroyed = true;
      },
    };
  }

  /** Offers a std_srvs/Trigger service. */
  serve(name: string, act: () => Promise<{ success: boolean; message: string }>): void {
    this.node.createService('std_srvs/srv/Trigger', name, {}, (_, response) => {
      void act().then((result) => this.closed || response.send(result));
    });
  }

  request(service: string): void {
    if (this.closed) return;
    const client = this.clients.get(service) ?? this.node.createClient(EMPTY, service);
    this.clients.set(service, client);
    if (client.isServiceServerAvailable()) client.sendRequest({}, () => undefined);
  }

  respond(service: string, act: () => void): void {
    this.node.createService(EMPTY, service, {}, (_, response) => {
      act();
      response.send(response.template);
    });
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    await betweenPhases(() => this.node.destroy());
    this.release();
  }

  private qos(profile: Profile): object {
    const [depth, reliability, durability] = PROFILES[profile];
    return new this.rcl.QoS(KEEP_LAST, depth, reliability, durability);
  }
}
