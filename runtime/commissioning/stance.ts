/** What `corral doctor` makes of a ground robot's readings, as it stands. */
import { agentSpec } from '../../config/agent-shape.js';
import type { Fleet } from '../../config/fleet.js';
import { Logbook } from '../../controller/commissioning/logbook.js';
import { examineStandstill, type Standstill } from '../../controller/commissioning/standstill.js';
import { vehicleOf, type VehicleSpec } from '../../controller/spec.js';
import type { Broadcast, Reading } from '../../hal/ports.js';
import { anchorsOf } from './robot.js';

export interface StanceFindings extends Standstill {
  /** What standing still cannot show. */
  readonly needsDrive: string[];
}

export class Stance {
  private readonly logbook: Logbook;

  /** Undefined for an agent that is not a ground robot. */
  static of(fleet: Fleet, id: string): Stance | undefined {
    const vehicle = vehicleOf(agentSpec(fleet, id));
    return vehicle && new Stance(vehicle, fleet);
  }

  private constructor(
    private readonly spec: VehicleSpec,
    fleet: Fleet,
  ) {
    this.logbook = new Logbook(spec, anchorsOf(fleet));
  }

  hear(message: Broadcast): void {
    this.logbook.hear(message);
  }

  sense(reading: Reading): void {
    this.logbook.sense(reading);
  }

  /** The neighbours that it has picked out of scans, or of sightings without names. */
  get recognised(): readonly string[] {
    return this.logbook.survey.findings().seen;
  }

  findings(): StanceFindings {
    const { spec, logbook } = this;
    const surveyed = this.logbook.survey.findings();
    const fitted = examineStandstill(logbook);
    const needsDrive = onlyADriveShows(spec);
    if (surveyed.pose || surveyed.problems.length > 0) {
      // The survey names only what fits its pose, so the fit can add nothing but residuals.
      const { pose, problems, notes } = surveyed;
      return {
        ...(pose && { pose: { ...pose, sigma: fitted.pose?.sigma } }),
        ...{ residuals: fitted.residuals, problems: [...problems], notes: [...notes], needsDrive },
      };
    }
    if (
      fitted.residuals.length === 0 &&
      logbook.nameless.length > 0 &&
      spec.sensor.kind === 'range'
    ) {
      fitted.problems.push(
        'its ranges carry no names, and without bearings it cannot tell its neighbours apart',
      );
    }
    return { ...fitted, needsDrive };
  }
}

function onlyADriveShows({ sensor, neighbors }: VehicleSpec): string[] {
  const wheels = ['how its motors and encoders are wired', 'its wheel sizes, track, lag and delay'];
  if (neighbors.length === 0 || sensor.kind === 'relative') return [...wheels, 'a frozen sensor'];
  return [
    ...wheels,
    "its sensor's mounting",
    'a frozen sensor',
    "each range's own bias",
    ...(sensor.kind === 'range' ? ['swapped ids that only mirror the layout'] : []),
  ];
}
