import { agentSpec } from '../../config/agent-shape.js';
import type { Fleet } from '../../config/fleet.js';
import { InputError } from '../../config/input-error.js';
import { plain } from '../../config/wording.js';
import { vehicleOf, type VehicleSpec } from '../../controller/spec.js';
import type { Point } from '../../hal/ports.js';

/** Refuses an agent that is not a ground robot which Corral drives. */
export function robotOf(fleet: Fleet, id: string): VehicleSpec {
  const vehicle = vehicleOf(agentSpec(fleet, id));
  if (vehicle) return vehicle;
  throw new InputError(
    `${plain(id)} has no \`robot\` in ${fleet.source.path}, so it has no wheels or mounting to calibrate.`,
  );
}

/** Where the fleet file puts each leader that never moves. */
export function anchorsOf({ leaders }: Fleet): Map<string, Point> {
  const anchors = leaders.filter(({ motion }) => motion === 'anchor');
  return new Map(
    anchors.map(({ id, model, state }) => {
      const [x, y] = model.D.map((row) => row.reduce((sum, d, k) => sum + d * state[k], 0));
      return [id, [x, y]];
    }),
  );
}
