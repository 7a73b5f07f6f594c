import type { Logger } from 'pino';
import { createNode, type AgentNode } from '../controller/node.js';
import type { AgentSpec } from '../controller/spec.js';
import type { NodeStatus, Ports } from '../hal/ports.js';

/** Seconds for which an agent stands still after an exception, before its node starts afresh. */
const RECOVERY = 1;

/** A node whose exceptions stop the robot rather than the process. */
export class GuardedNode implements AgentNode {
  private node: AgentNode;
  private brokeAt: number | undefined;
  private reason = '';

  constructor(
    private readonly spec: AgentSpec,
    private readonly ports: Ports,
    private readonly options: {
      readonly log: Logger;
      /** Zeroes the base at once. */
      brake(): void;
      /** Applied each time that a node is made. */
      wrapPorts?(spec: AgentSpec, ports: Ports): Ports;
      readonly createNode?: typeof createNode;
    },
  ) {
    this.node = this.create();
  }

  get status(): NodeStatus {
    const { status } = this.node;
    if (this.brokeAt === undefined) return status;
    const command = new Float64Array(status.command.length);
    return { ...status, mode: 'stopped', reason: this.reason, command };
  }

  gains(): ReturnType<AgentNode['gains']> {
    return this.node.gains();
  }

  tick(): void {
    const { clock, telemetry } = this.ports;
    try {
      if (this.brokeAt !== undefined) {
        if (clock.now - this.brokeAt < RECOVERY) {
          this.options.brake();
          telemetry.state(this.status);
          return;
        }
        this.node = this.create();
        this.brokeAt = undefined;
      }
      this.node.tick();
    } catch (error) {
      this.options.brake();
      this.brokeAt = clock.now;
      this.reason = `an error in the controller; starting it afresh: ${String(error)}`;
      this.options.log.error({ err: error }, 'a tick failed');
      const { id } = this.spec;
      telemetry.event({ time: clock.now, id, level: 'error', kind: 'mode', message: this.reason });
    }
  }

  private create(): AgentNode {
    const { spec, ports, options } = this;
    return (options.createNode ?? createNode)(spec, options.wrapPorts?.(spec, ports) ?? ports);
  }
}
