/** What `monitor` and `live` share: the dashboard's options and its token. */
import { randomBytes } from 'node:crypto';
import { networkInterfaces } from 'node:os';
import type { Command } from 'commander';
import type { Fleet } from '../../config/fleet.js';
import { InputError } from '../../config/input-error.js';
import type { Connection } from '../../hal/mqtt/connect.js';
import type { SimulationControls } from '../../monitor/dashboard/commands.js';
import { isLoopback } from '../../monitor/dashboard/guard.js';
import { startDashboard, type Dashboard } from '../../monitor/dashboard/server.js';
import { wholeNumber } from '../arguments.js';
import { roomOf } from './setting.js';

const DEFAULT_PORT = 8470;
const TOKEN_VARIABLE = 'CORRAL_MONITOR_TOKEN';

export interface DashboardFlags {
  host: string;
  port: number;
}

export function addDashboardOptions(command: Command): void {
  command
    .option('--host <address>', 'where to listen; any but loopback needs a token', '127.0.0.1')
    .option('--port <n>', "the page's port; 0 for any", wholeNumber(0, 65535), DEFAULT_PORT);
}

/** Starts the dashboard, and prints its address. */
export async function serve(
  { host, port }: DashboardFlags,
  connection: Connection,
  fleet?: Fleet,
  simulation?: SimulationControls,
): Promise<Dashboard> {
  const given = process.env[TOKEN_VARIABLE] || undefined;
  if (given && !/^[!-~]{16,}$/.test(given)) {
    throw new InputError(`${TOKEN_VARIABLE} needs 16 or more ASCII characters, and no spaces.`);
  }
  if (host === '') throw new InputError('--host is empty. Give an address of this computer.');
  const made = given || isLoopback(host) ? undefined : randomBytes(18).toString('base64url');
  const roster = fleet && {
    name: fleet.name,
    leaders: fleet.leaders.map(({ id }) => id),
    followers: fleet.followers.map(({ id }) => id),
    steered: fleet.leaders.filter(({ vehicle }) => vehicle).map(({ id }) => id),
  };
  const room = fleet && roomOf(fleet, simulation !== undefined, 'dark');
  const options = { connection, roster, room, host, port, token: given ?? made, simulation };
  const dashboard = await startDashboard(options).catch((error: NodeJS.ErrnoException) => {
    if (error.syscall !== 'listen' && error.syscall !== 'getaddrinfo') throw error;
    const cause = error.code === 'EADDRINUSE' ? 'another program is using it' : error.message;
    throw new InputError(`Cannot listen on ${host}, port ${port}: ${cause}. Try --port or --host.`);
  });
  for (const url of reachable(dashboard.url)) {
    process.stdout.write(`The dashboard is at ${url}${made ? `#token=${made}` : ''}\n`);
  }
  return dashboard;
}

/** A browser on another computer cannot open the address that means "all of mine". */
function reachable(url: string): string[] {
  const { hostname, port } = new URL(url);
  if (hostname !== '0.0.0.0' && hostname !== '[::]') return [url];
  return Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .filter(({ family }) => family === 'IPv4')
    .map(({ address }) => `http://${address}:${port}/`);
}
