/** How an operator's program reaches a fleet. */
import { hostname, userInfo } from 'node:os';
import type { Logger } from 'pino';
import type { Fleet } from '../config/fleet.js';
import { mqttCarrier } from '../hal/mqtt/carrier.js';
import { OPERATOR } from '../hal/mqtt/credentials.js';
import type { Carrier } from '../hal/orders/carrier.js';
import { Operator } from '../hal/orders/operator.js';
import { connectFleet, namedBroker, type BrokerFlags } from './broker.js';
import { createLogger } from './log.js';

export interface OperatorOptions extends BrokerFlags {
  /** Seconds to wait for the broker; 3 unless given. */
  readonly timeout?: number;
  /** For a stop: do not wait for DDS to find the agents first. */
  readonly urgent?: boolean;
  readonly log?: Logger;
}

export interface OpenOperator {
  readonly operator: Operator;
  close(): Promise<void>;
}

/** By the broker; or by ROS 2, where that is the fleet's link and no broker is named or answers. */
export async function openOperator(
  fleet: Fleet,
  options: OperatorOptions = {},
): Promise<OpenOperator> {
  const { timeout = 3, urgent = false } = options;
  const log = options.log ?? createLogger(process.env.CORRAL_LOG ?? 'error');
  const byRos = fleet.deployment.link === 'ros2';
  if (!byRos || namedBroker(fleet, options) !== undefined) {
    const connection = connectFleet(fleet, options, { identity: OPERATOR, log });
    const fault = await connection.ready(timeout).catch(() => connection.fault);
    if (!fault) return operatorOn(mqttCarrier(connection, fleet.name), () => connection.close());
    await connection.close();
    if (!byRos) throw new UnreachableError(fault);
    log.error(`Trying ROS 2, as there is ${fault}`);
  }
  const { carrier, close } = await (await import('./via/ros2.js')).openCarrier(fleet, !urgent);
  return operatorOn(carrier, close);
}

/** The broker did not answer, so nothing was sent. */
export class UnreachableError extends Error {}

function operatorOn(carrier: Carrier, hangUp: () => Promise<void>): OpenOperator {
  const operator = new Operator(carrier);
  return {
    operator,
    close() {
      operator.close();
      return hangUp();
    },
  };
}

/** The user and machine, to sign orders with. */
export function whoAmI(): string {
  try {
    return `${userInfo().username}@${hostname()}`;
  } catch {
    // A container's user may have no name.
    return hostname();
  }
}
