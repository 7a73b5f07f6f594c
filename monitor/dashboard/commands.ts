/** What the page can ask to have done. */
import type { IncomingMessage } from 'node:http';
import { z } from 'zod';
import { decodeJson } from '../../hal/json.js';
import { instructionSchema, type Instruction } from '../../hal/orders/messages.js';
import type { Scenery } from '../drawing/room.js';
import type { FleetView } from './fleet-view.js';
import { Refusal } from './guard.js';
import type { FleetWatch } from './watch.js';

const MAX_BODY_BYTES = 4096;
const coordinate = z.number().min(-1e6).max(1e6);
const toFleet = z.object({ fleet: z.string() });

/** What the page may see of a simulated world, and do to it. */
export interface SimulationControls {
  readonly faults: readonly string[];
  /** The leaders that can be dragged. */
  readonly steerable: readonly string[];
  scenery?(): Scenery;
  steer(id: string, x: number, y: number): void;
  inject(id: string, fault: string, seconds: number): void;
}

/** Returns once the command is under way. The agents' answers come in later snapshots. */
export async function command(
  path: string,
  request: IncomingMessage,
  watch: FleetWatch,
  simulation?: SimulationControls,
): Promise<void> {
  const by = `the dashboard at ${request.socket.remoteAddress}`;
  if (path === '/api/stop' || path === '/api/resume') {
    const view = known(watch.find((await read(request, toFleet)).fleet));
    const action = path === '/api/stop' ? 'stop' : 'resume';
    if (action === 'resume' && watch.fault)
      throw new Refusal(503, `Cannot resume: ${watch.fault}.`);
    void watch.order(view, action, by);
  } else if (path === '/api/order') {
    const order = toFleet.extend({ instruction: instructionSchema, id: z.string().optional() });
    const { fleet, instruction, id } = await read(request, order);
    const view = known(watch.find(fleet));
    if (watch.fault) throw new Refusal(503, `Cannot give an order: ${watch.fault}.`);
    void watch.instruct(view, instruction, addressees(view, instruction, id), by);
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
}

/** A pose, or learning again, is for one robot. All else is for the leaders that Corral steers. */
function addressees(view: FleetView, instruction: Instruction, id = ''): string[] {
  if (instruction.kind === 'pose' || instruction.kind === 'relearn') {
    if (!view.ids.includes(id)) throw new Refusal(400, 'The order names no robot of this fleet.');
    return [id];
  }
  const leftOut = instruction.kind === 'leave-out' && instruction.agent;
  const leaders = view.steered.filter((leader) => leader !== leftOut);
  if (leaders.length === 0) throw new Refusal(409, 'This fleet has no leader that Corral steers.');
  return leaders;
}

export function known(view: FleetView | undefined): FleetView {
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
