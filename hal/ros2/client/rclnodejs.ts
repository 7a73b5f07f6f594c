/** The part of rclnodejs that we use. Its own types do not check without ROS. */

export interface RclField {
  readonly name: string;
  readonly type: {
    /** Null for a primitive. */
    readonly pkgName: string | null;
    readonly type: string;
    readonly isArray: boolean;
    readonly isFixedSizeArray: boolean;
    readonly arraySize: number | null;
  };
}

export interface RclEndpoint {
  readonly node_name: string;
  readonly node_namespace: string;
  readonly topic_type: string;
  readonly qos_profile: {
    readonly reliability: number;
    readonly durability: number;
    readonly liveliness: number;
    readonly deadline: { readonly seconds: bigint };
  };
}

export interface RclPublisher {
  /** The subscribers that match in type and in QoS. */
  readonly subscriptionCount: number;
  publish(serialized: Buffer): void;
  waitForAllAcked(nanoseconds: bigint): boolean;
}

export interface RclClient {
  isServiceServerAvailable(): boolean;
  sendRequest(request: object, answered: () => void): void;
}

export interface RclContext {
  shutdown(): void;
}

export interface RclNode {
  createPublisher(type: string, topic: string, options: { qos: object }): RclPublisher;
  destroyPublisher(publisher: RclPublisher): void;
  createSubscription(
    type: string,
    topic: string,
    options: { qos: object; isRaw: true },
    receive: (serialized: Buffer) => void,
  ): object;
  destroySubscription(subscription: object): void;
  createService(
    type: string,
    name: string,
    options: object,
    answer: (request: object, response: { template: object; send(response: object): void }) => void,
  ): object;
  createClient(type: string, name: string): RclClient;
  getPublishersInfoByTopic(topic: string): RclEndpoint[];
  getSubscriptionsInfoByTopic(topic: string): RclEndpoint[];
  getParameterOverrides(): { readonly name: string; readonly value: unknown }[];
  declareParameter(parameter: object, descriptor: object, ignoreOverride: boolean): void;
  addOnSetParametersCallback(judge: () => { successful: boolean; reason: string }): void;
  resolveTopicName(topic: string): string;
  name(): string;
  namespace(): string;
  spin(): void;
  destroy(): void;
}

export interface RclNodeOptions {
  readonly startParameterServices: boolean;
  readonly startTypeDescriptionService: boolean;
  readonly enableRosout: boolean;
  readonly parameterOverrides: readonly object[];
}

export interface Rcl {
  readonly Context: new (domain?: bigint) => RclContext;
  readonly Node: new (
    name: string,
    namespace: string,
    context: RclContext,
    options: RclNodeOptions,
    args: readonly string[],
    useGlobalArguments: boolean,
  ) => RclNode;
  readonly QoS: new (
    history: number,
    depth: number,
    reliability: number,
    durability: number,
  ) => object;
  readonly Parameter: new (name: string, type: number, value: unknown) => object;
  readonly ParameterDescriptor: new (
    name: string,
    type: number,
    description: string,
    readOnly: boolean,
  ) => object;
  readonly ParameterType: Readonly<
    Record<`PARAMETER_${'BOOL' | 'DOUBLE' | 'STRING' | 'DOUBLE_ARRAY' | 'STRING_ARRAY'}`, number>
  >;
  init(context: RclContext, argv: readonly string[]): Promise<void>;
  require(type: string): { readonly ROSMessageDef: { readonly fields: readonly RclField[] } };
  removeSignalHandlers(): void;
}

/** The values of rmw's QoS enumerations. */
export const KEEP_LAST = 1;
export const RELIABLE = 1;
export const BEST_EFFORT = 2;
export const TRANSIENT_LOCAL = 1;
export const VOLATILE = 2;
export const MANUAL_LIVELINESS = 3;
