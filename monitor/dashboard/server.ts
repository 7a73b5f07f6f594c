/**
 * Serves the dashboard. The page polls rather than streams: a browser allows one server only six
 * connections, and six open streams would leave none for the stop button.
 */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import type { Connection } from '../../hal/mqtt/connect.js';
import type { RoomPicture } from '../drawing/room.js';
import { loadAssets } from './assets.js';
import { command, known, type SimulationControls } from './commands.js';
import { eventsCsv, robotsCsv } from './csv.js';
import type { Roster } from './fleet-view.js';
import { checkCaller, checkHost, isLoopback, Refusal } from './guard.js';
import type { Snapshot } from './snapshot.js';
import { FleetWatch } from './watch.js';

const MAX_CONNECTIONS = 256;

export interface DashboardOptions {
  readonly connection: Connection;
  readonly roster?: Roster;
  readonly room?: RoomPicture;
  readonly host: string;
  /** 0 takes any that is free. */
  readonly port: number;
  /** Needed unless `host` is loopback. */
  readonly token?: string;
  readonly simulation?: SimulationControls;
}

export interface Dashboard {
  readonly url: string;
  close(): Promise<void>;
}

interface Reply {
  readonly type: string;
  readonly body: string | Buffer;
}

const json = (value: object): Reply => ({ type: 'application/json', body: JSON.stringify(value) });

export async function startDashboard(options: DashboardOptions): Promise<Dashboard> {
  const { host, port, token } = options;
  if (!token && !isLoopback(host)) throw new Error(`A dashboard on ${host} needs a token.`);
  const assets = loadAssets();
  const watch = new FleetWatch(options.connection, options.roster);

  const route = async (request: IncomingMessage): Promise<Reply> => {
    checkHost(request.headers, token);
    const [path, query] = (request.url ?? '').split('?');
    const file = assets.files.get(path);
    if (file && request.method !== 'POST') return file;
    checkCaller(request.headers, token);
    if (request.method !== 'POST') return report(path, new URLSearchParams(query), watch, options);
    await command(path, request, watch, options.simulation);
    return json({});
  };
  const send = (response: ServerResponse, status: number, { type, body }: Reply): unknown =>
    response
      .writeHead(status, {
        'content-type': `${type}; charset=utf-8`,
        'content-security-policy': assets.contentSecurityPolicy,
        'cross-origin-resource-policy': 'same-origin',
        'x-content-type-options': 'nosniff',
        'referrer-policy': 'same-origin',
        'cache-control': 'no-store',
      })
      .end(body);

  const server = createServer({ requestTimeout: 10_000 }, (request, response) => {
    route(request).then(
      (reply) => send(response, 200, reply),
      (error: Error) => {
        const status = error instanceof Refusal ? error.status : 500;
        send(response, status, { type: 'text/plain', body: error.message });
      },
    );
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, host), 'listening');
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`,
    async close() {
      watch.close();
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

function report(
  path: string,
  parameters: URLSearchParams,
  watch: FleetWatch,
  { simulation, room }: DashboardOptions,
): Reply {
  const name = parameters.get('fleet') ?? undefined;
  if (path === '/api/snapshot') {
    return json({
      ...watch.snapshot(
        name,
        Number(parameters.get('after')) || 0,
        parameters.get('picked') ?? undefined,
      ),
      hasRoom: room !== undefined,
      simulation: simulation && {
        faults: simulation.faults,
        steerable: simulation.steerable,
        scenery: simulation.scenery?.(),
      },
    } satisfies Snapshot);
  }
  if (path === '/api/room' && room) return json(room);
  const write = path === '/api/events.csv' ? eventsCsv : path === '/api/robots.csv' && robotsCsv;
  if (!write) throw new Refusal(404, 'There is no such page.');
  return { type: 'text/csv', body: write(known(watch.find(name)).snapshot()) };
}
