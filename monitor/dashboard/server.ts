/**
 * Serves the dashboard. The page polls rather than streams: a browser allows one server only six
 * connections, and six open streams would leave none for the stop button.
 */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { z } from 'zod';
import { decodeJson } from '../../hal/json.js';
import type { Connection } from '../../hal/mqtt/connect.js';
import { loadAssets } from './assets.js';
import { eventsCsv, robotsCsv } from './csv.js';
import type { FleetView, Roster } from './fleet-view.js';
import { checkCaller, checkHost, isLoopback, Refusal } from './guard.js';
import type { Snapshot } from './snapshot.js';
import { FleetWatch } from './watch.js';

const MAX_BODY_BYTES = 4096;
const MAX_CONNECTIONS = 256;

/** What the page may do to a simulated world. */
export interface SimulationControls {
  readonly faults: readonly string[];
  /** The leaders that can be dragged. */
  readonly steerable: readonly string[];
  steer(id: string, x: number, y: number): void;
  inject(id: string, fault: string, seconds: number): void;
}

export interface DashboardOptions {
  readonly connection: Connection;
  readonly roster?: Roster;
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
const coordinate = z.number().min(-1e6).max(1e6);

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
    const parameters = new URLSearchParams(query);
    return request.method === 'POST'
      ? command(path, request, watch, options)
      : report(path, parameters, watch, options);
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
  { simulation }: DashboardOptions,
): Reply {
  const name = parameters.get('fleet') ?? undefined;
  if (path === '/api/snapshot') {
    return json({
      ...watch.snapshot(name, Number(parameters.get('after')) || 0),
      simulation: simulation && { faults: simulation.faults, steerable: simulation.steerable },
    } satisfies Snapshot);
  }
  const write = path === '/api/events.csv' ? eventsCsv : path === '/api/robots.csv' && robotsCsv;
  if (!write) throw new Refusal(404, 'There is no such page.');
  return { type: 'text/csv', body: write(known(watch.find(name)).snapshot()) };
}

async function command(
  path: string,
  request: IncomingMessage,
  watch: FleetWatch,
  { simulation, connection }: DashboardOptions,
): Promise<Reply> {
  if (path === '/api/stop' || path === '/api/resume') {
    const view = known(watch.find((await read(request, z.object({ fleet: z.string() }))).fleet));
    const action = path === '/api/stop' ? 'stop' : 'resume';
    if (action === 'resume' && connection.fault) {
      throw new Refusal(503, `Cannot resume: ${connection.fault}.`);
    }
    void watch.order(view, action, `the dashboard at ${request.socket.remoteAddress}`);
  } else if (path === '/api/steer' && simulation) {
    const steer = z.object({ id: z.enum(simulation.steerable), x: coordinate, y: coordinate });
    const { id, x, y } = await read(request, steer);
    simulation.steer(id, x, y);
  } else if (path === '/api/fault' && simulation) {
    const view = known(watch.find());
    const { id, fault, seconds } = await read(
      request,
      z.object({
        id: z.enum(view.ids),
        fault: z.enum(simulation.faults),
        seconds: z.number().positive().max(3600),
      }),
    );
    simulation.inject(id, fault, seconds);
    view.note(id, 'warn', `injected fault: ${fault} for ${seconds} s`);
  } else throw new Refusal(404, 'There is no such command.');
  return json({});
}

function known(view: FleetView | undefined): FleetView {
  if (!view) throw new Refusal(404, 'No such fleet has been heard on this broker.');
  return view;
}

/** A form cannot send this type, and a script on another site cannot without our consent. */
async function read<T>(request: IncomingMessage, schema: z.ZodType<T>): Promise<T> {
  if (request.headers['content-type']?.split(';')[0] !== 'application/json') {
    throw new Refusal(415, 'Send a command as application/json.');
  }
  let body = Buffer.alloc(0);
  for await (const chunk of request as AsyncIterable<Buffer>) {
    if (body.length <= MAX_BODY_BYTES) body = Buffer.concat([body, chunk]);
  }
  if (body.length > MAX_BODY_BYTES) throw new Refusal(413, 'The command is too long.');
  const value = decodeJson(schema, body);
  if (!value) throw new Refusal(400, 'The command is malformed, or names no such robot or fault.');
  return value;
}
