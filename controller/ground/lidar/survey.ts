import type { Broadcast, Reading, Sighting } from '../../../hal/ports.js';
import type { VehicleSpec } from '../../spec.js';
import { correctReading } from '../corrections.js';
import { PoseEstimator } from '../pose/estimator.js';
import { poseOf, type Pose } from './frames.js';
import { Recognition } from './recognition.js';
import { describeFind, DOUBTS, misplacement } from './wording.js';

export interface SurveyFindings {
  /** Where the robot is, if its sweeps leave no doubt of that. */
  readonly pose?: Pose;
  /** The robots that its sweeps have shown. */
  readonly seen: readonly string[];
  readonly problems: readonly string[];
  readonly notes: readonly string[];
}

/**
 * Finds a robot that is not being driven, by its scans or nameless sightings, as its node would.
 * It needs about three seconds of ticks at the fleet's rate.
 */
export class LidarSurvey {
  private readonly clock = { now: -Infinity };
  private readonly pose: PoseEstimator;
  private readonly recognition: Recognition;
  private readonly seen = new Set<string>();

  constructor(private readonly spec: VehicleSpec) {
    this.pose = new PoseEstimator(spec);
    this.recognition = new Recognition(spec, this.pose, this.clock);
  }

  hear(message: Broadcast): void {
    this.recognition.hear(message);
  }

  /** Takes any reading, as the device gave it. */
  take(raw: Reading): void {
    const { recognition, clock, spec } = this;
    const reading = correctReading(spec, raw);
    if (reading.kind === 'odometry') this.pose.odometry(reading);
    else if (reading.kind === 'scan') recognition.looks.scan(reading);
    else if (reading.kind === 'sweep') recognition.looks.sweep(clock.now);
    else if (reading.kind === 'position' || reading.kind === 'relative') recognition.aided = true;
    else if (reading.kind === 'sighting' && reading.peer) recognition.aided = true;
    else if (reading.kind === 'sighting' && Number.isFinite(reading.range + reading.bearing)) {
      recognition.looks.sight(reading, clock.now);
    }
  }

  /** Returns the sightings that it has put names to. */
  tick(now: number): Sighting[] {
    this.clock.now = now;
    this.pose.advance(now);
    const named = (this.recognition.update() ?? []).filter(({ peer }) => peer);
    for (const { peer } of named) this.seen.add(peer);
    return named;
  }

  /** There are none of a robot that has another way to know its pose, or whose sensor is silent. */
  findings(): SurveyFindings {
    const { recognition, spec } = this;
    const { guess: pose, finder, looks } = recognition;
    const seen = [...this.seen].sort();
    if (!recognition.inCharge || !looks.active) return { seen, problems: [], notes: [] };
    if (!pose || recognition.searching) {
      const failure = spec.start
        ? 'what it sees does not bear out its start'
        : 'it cannot find itself';
      return { seen, problems: [`${failure}: ${DOUBTS[finder.doubt]}`], notes: [] };
    }
    const found = describeFind(pose);
    const off = spec.start && misplacement(pose, poseOf(spec.start));
    const unseen = spec.neighbors.map(({ id }) => id).filter((id) => !this.seen.has(id));
    return {
      pose: { x: pose.x, y: pose.y, heading: pose.heading },
      seen,
      problems: off ? [`it ${found}: ${off} from its start`] : [],
      notes: [
        ...(off ? [] : [`it ${found}`]),
        ...(unseen.length > 0 ? [`it does not see ${unseen.join(', ')}`] : []),
      ],
    };
  }
}
