/** Who can range to whom, for the radios whose firmware gives each module one role. */
import type { SerialDeviceSettings, SerialProtocol, SettingsOf } from './settings.js';

export const DWM1001_MAX_ANCHORS = 4;
/** Of one initiator. Some versions of the firmware take 16. */
export const DWM3001_MAX_RESPONDERS = 8;

/** Every agent's devices by name, on any transport, in the fleet file's order. */
export type FleetDevices = ReadonlyMap<string, Readonly<Record<string, { readonly via: string }>>>;

export interface Radio<Protocol extends SerialProtocol> {
  readonly agent: string;
  readonly name: string;
  readonly settings: SettingsOf<Protocol>;
}

export function radiosOf<Protocol extends SerialProtocol>(
  devices: FleetDevices,
  protocol: Protocol,
): Radio<Protocol>[] {
  return [...devices].flatMap(([agent, own]) =>
    Object.entries(own)
      .filter(
        ([, one]) => one.via === 'serial' && (one as SerialDeviceSettings).protocol === protocol,
      )
      .map(([name, settings]) => ({ agent, name, settings: settings as SettingsOf<Protocol> })),
  );
}

/**
 * Tells whether an address in `peers` is that of a tag. The module that a node reads is one, so its
 * agent's address is taken to be that module's, unless its own `peers` gives it another.
 */
export function dwm1001Tags(devices: FleetDevices): (agent: string, address: string) => boolean {
  const tags = new Map<string, string | undefined>(
    radiosOf(devices, 'dwm1001').map(({ agent, settings }) => [agent, settings.peers[agent]]),
  );
  return (agent, address) =>
    tags.has(agent) && (tags.get(agent) ?? address).toUpperCase() === address.toUpperCase();
}

export interface Dwm3001Session {
  readonly initiator: boolean;
  readonly address: number;
  /** An initiator's responders, or a responder's one initiator. */
  readonly partners: readonly number[];
}

/** Unless `start` is given, the board is the initiator, with its own address from `peers` or else 0. */
export function dwm3001Start({ peers, start }: SettingsOf<'dwm3001'>, id: string): string {
  const others = Object.keys(peers).filter((peer) => peer !== id);
  const responders = others.map((peer) => Number(peers[peer])).join(',');
  return start ?? `INITF -MULTI -ADDR=${Number(peers[id] ?? 0)} -PADDR=[${responders}]`;
}

/** What an `INITF` or `RESPF` with named options sets up, with the firmware's defaults. */
export function dwm3001Session(command: string): Dwm3001Session | undefined {
  const [, verb] = /^(INITF|RESPF)( +-.*)?$/i.exec(command.trim()) ?? [];
  if (!verb) return undefined;
  const initiator = verb.toUpperCase() === 'INITF';
  const [own, other] = initiator ? ['0', '1'] : ['1', '0'];
  const partners = /-PADDR=\[?([^\] ]*)/i.exec(command)?.[1] ?? other;
  return {
    initiator,
    address: Number(/-ADDR=(\S+)/i.exec(command)?.[1] ?? own),
    partners: partners.split(',').filter(Boolean).map(Number),
  };
}

/** A fleet's DWM3001 boards. Each serves one session: that of the first agent to claim it. */
export class Dwm3001Network {
  private readonly claims = new Map<number, string>();
  private readonly initiators = new Map<string, number>();

  constructor(devices: FleetDevices) {
    for (const { agent, settings } of radiosOf(devices, 'dwm3001')) {
      const session = dwm3001Session(dwm3001Start(settings, agent));
      if (!session?.initiator) continue;
      this.initiators.set(agent, session.address);
      for (const partner of session.partners) {
        if (!this.claims.has(partner)) this.claims.set(partner, agent);
      }
    }
  }

  /** Whether this address is the agent's own initiator, which answers no other. */
  initiates(agent: string, address: number): boolean {
    return this.initiators.get(agent) === address;
  }

  /** The agent whose initiator the responder at this address answers. */
  servedBy(address: number): string | undefined {
    return this.claims.get(address);
  }
}
