import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';

/** Where commands meet when nobody names a broker. Not 1883, which Mosquitto may be using. */
const DEFAULT_BROKER_PORT = 18830;
export const DEFAULT_BROKER_URL = `mqtt://127.0.0.1:${DEFAULT_BROKER_PORT}`;

/**
 * Aedes takes a few turns of the event loop over a message, and by default handles 100 at once. In a
 * busy process that is fewer than a fleet sends, and the rest would queue without end.
 */
const AEDES = { concurrency: 100_000, drainTimeout: 2000 };

export interface EmbeddedBroker {
  readonly url: string;
  close(): Promise<void>;
}

/** Starts a broker in this process, on loopback alone. Port 0 takes any that is free. */
export async function startBroker(port = 0): Promise<EmbeddedBroker> {
  const server = createServer({ noDelay: true, pauseOnConnect: true });
  const sockets = new Set<Socket>();
  server.listen(port, '127.0.0.1');
  await once(server, 'listening');
  // Loaded only now, so that a process which finds the port taken stays small.
  const starting = import('aedes').then(({ Aedes }) => Aedes.createBroker(AEDES));
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket)).on('error', () => socket.destroy());
    void starting.then((aedes) => aedes.handle(socket));
  });
  const aedes = await starting;
  return {
    url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      await new Promise<void>((resolve) => aedes.close(resolve));
      sockets.forEach((socket) => socket.destroy());
      await closed;
    },
  };
}

/**
 * Sees that a broker is on the port: the first process to come starts one, and another takes over
 * within a second of its leaving.
 */
export async function shareBroker(port = DEFAULT_BROKER_PORT): Promise<EmbeddedBroker> {
  const attempt = (): Promise<EmbeddedBroker | undefined> =>
    startBroker(port).catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'EADDRINUSE') return undefined;
      throw error;
    });
  let own = Promise.resolve(await attempt());
  const timer = setInterval(() => {
    own = own.then((broker) => broker ?? attempt()).catch(() => undefined);
  }, 1000).unref();
  return {
    url: `mqtt://127.0.0.1:${port}`,
    async close() {
      clearInterval(timer);
      await (await own)?.close();
    },
  };
}
