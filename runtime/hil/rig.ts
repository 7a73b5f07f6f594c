import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { agentShape } from '../../config/agent-shape.js';
import { driverOf } from '../../config/devices/registry.js';
import type { DeviceSettings, Fleet } from '../../config/fleet.js';
import type { AgentShape } from '../../hal/device.js';
import type { Connection } from '../../hal/mqtt/connect.js';
import type { Command, Reading } from '../../hal/ports.js';
import { fileName } from '../../hal/store/folder.js';
import type { SystemClock } from '../../hal/time/system-clock.js';
import type { Body } from '../../sim/body.js';
import type { Emulator } from '../../sim/devices/emulator.js';
import { loadVia } from '../via/load.js';
import type { Devices, Stage, ViaName } from '../via/via.js';
import type { DeviceConnections } from './connections.js';

export interface RigOptions {
  readonly connections: DeviceConnections;
  /** The world's, leaders first. */
  readonly bodies: readonly Body[];
  readonly via: ViaName;
  readonly external: readonly string[];
  readonly defaultDevices?: boolean;
  readonly folder: string;
  readonly clock: SystemClock;
  readonly log: Logger;
}

/**
 * One agent's simulated body, behind the emulators of its devices. Devices keep the machine's
 * clock, which cannot jump when the run starts, so times are moved to and from the world's here.
 */
export class Rig {
  readonly agent: AgentShape;
  readonly folder: string;
  /** What its node must be plugged into. */
  readonly devices: Record<string, DeviceSettings> = {};
  /** The names of those that take commands. */
  readonly bases: string[] = [];
  /** Whether its base has had a command. */
  driven = false;
  /** The machine's time at the world's 0; Infinity while the bodies are held. */
  origin = Infinity;
  private readonly emulators: Emulator<DeviceSettings>[] = [];
  private connection: Connection | undefined;
  private first: Reading[] | undefined;

  constructor(
    private readonly fleet: Fleet,
    private readonly body: Body,
    private readonly options: RigOptions,
  ) {
    this.agent = agentShape(fleet, body.id);
    this.folder = join(options.folder, 'devices', fileName(body.id));
  }

  /** Whether `devices` has any that a node would not take from the fleet file or by default. */
  get overrides(): boolean {
    const named = Object.values(this.fleet.deployment.devices.get(this.agent.id) ?? {});
    return named.length > 0 && Object.values(this.devices).some((one) => !named.includes(one));
  }

  /** Each named device is played over its own transport, and what is lacking over `via`. */
  async open(): Promise<void> {
    const { fleet, agent, options } = this;
    const named = Object.entries(
      (!options.defaultDevices && fleet.deployment.devices.get(agent.id)) || {},
    ).filter(([name, settings]) => {
      const driver = driverOf(settings);
      if (!driver || driver.emulate !== undefined) return true;
      options.log.warn(`${agent.id}'s device ${name} has no emulator, so a default one stands in`);
      return false;
    });
    const wanted = { sensor: agent.kind !== 'anchor', base: agent.inputs > 0 };
    for (const [, settings] of named) {
      const { sensor, base } = (await loadVia(settings.via)).roles(settings);
      wanted.sensor &&= !sensor;
      wanted.base &&= !base;
    }
    const vias = new Set(named.map(([, { via }]) => via));
    if (wanted.sensor || wanted.base) vias.add(options.via);

    mkdirSync(this.folder, { recursive: true });
    for (const name of vias) {
      const own = Object.fromEntries(named.filter(([, { via }]) => via === name));
      const roles = name === options.via ? wanted : { sensor: false, base: false };
      const emulator = await (await loadVia(name)).emulate(this.stage(), own, roles);
      this.emulators.push(emulator);
      this.adopt(emulator.devices);
    }
    for (const [name, settings] of Object.entries(this.devices)) {
      if ((await loadVia(settings.via)).roles(settings).base) this.bases.push(name);
    }
    // A pseudo-terminal is out of reach of another computer, where a node would use MQTT devices.
    if (options.via === 'serial' && named.length === 0 && options.external.includes(agent.id)) {
      this.emulators.push(await (await loadVia('mqtt')).emulate(this.stage(), {}, wanted));
    }
    // Firmware stops its motors as it boots, which is no sign of a node.
    this.driven = false;
  }

  /**
   * While the bodies are held, leaders report where they are and bases that they are at rest, but no
   * follower measures or scans its peers. One that did would control a plant that does not answer.
   */
  hold(): void {
    const time = this.options.clock.now();
    this.first ??= this.drain();
    const still = this.first.flatMap((reading): Reading[] => {
      if (reading.kind === 'sighting' || reading.kind === 'relative') return [];
      if (reading.kind === 'scan' && this.agent.kind === 'robot' && this.agent.lidar?.targetRadius)
        return [];
      if (reading.kind === 'gyro') return [{ ...reading, time, turnRate: 0 }];
      if (reading.kind !== 'odometry') return [{ ...reading, time }];
      return [{ ...reading, time, speed: 0, lateral: 0, turnRate: 0 }];
    });
    for (const emulator of this.emulators) emulator.feed(still);
  }

  /** Passes on what the body has measured since the last call, unless that is too `stale` to use. */
  feed(stale: boolean): void {
    const readings = [...(this.first ?? []), ...this.drain()];
    this.first = undefined;
    if (stale) return;
    for (const reading of readings) reading.time += this.origin;
    for (const emulator of this.emulators) emulator.feed(readings);
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.emulators.map((emulator) => emulator.close()));
  }

  private drain(): Reading[] {
    const readings: Reading[] = [];
    for (let one = this.body.sensors.take(); one; one = this.body.sensors.take()) {
      readings.push(structuredClone(one));
    }
    return readings;
  }

  private drive({ time, values }: Command): void {
    this.driven = true;
    if (this.origin < Infinity) this.body.send({ time: time - this.origin, values });
  }

  private adopt(devices: Devices): void {
    for (const [name, settings] of Object.entries(devices)) {
      // An MQTT device's topics come from its name, so it is the other that gives way.
      const other = this.devices[name] as DeviceSettings | undefined;
      const [kept, moved] = other?.via === 'mqtt' ? [other, settings] : [settings, other];
      this.devices[name] = kept;
      if (moved) this.devices[`${name}-${moved.via}`] = moved;
    }
  }

  private stage(): Stage {
    const { fleet, agent, folder, options } = this;
    const log = options.log.child({ emulating: agent.id }, { level: quieter(options.log.level) });
    return {
      fleet,
      folder,
      local: options.external.length === 0,
      context: {
        agent,
        log,
        now: () => options.clock.now(),
        drive: (one) => this.drive(one),
        bodies: () =>
          options.bodies.slice(0, this.origin < Infinity ? undefined : fleet.leaders.length),
      },
      connect: () => (this.connection ??= options.connections.of(agent.id)),
    };
  }
}

/** The level for the many parts of a run, whose everyday news would drown the run's own. */
export function quieter(level: string): string {
  return level === 'info' ? 'warn' : level;
}
