/** Undoes what the fleet file says is amiss with a robot: wheels of another size, and angles that run clockwise. */
import type { Command, Ports, Reading } from '../../hal/ports.js';
import type { RobotSpec, VehicleSpec } from '../spec.js';
import { length } from '../tick/vectors.js';
import { halfTrack } from './supervisor/wiring.js';

type Hardware = Pick<VehicleSpec, 'robot' | 'sensor' | 'lidar'>;

/**
 * How the body moves when its base reckons on a speed v and a turn rate w:
 * forward = travel v + swing w, and turn = turn w + veer v.
 */
export interface WheelGains {
  readonly travel: number;
  readonly swing: number;
  readonly turn: number;
  readonly veer: number;
}

export function wheelGains(robot: RobotSpec): WheelGains {
  const { wheelSizes: [left, right] = [1, 1], trackScale = 1 } = robot;
  const arm = halfTrack(robot);
  const [mean, excess] = [(right + left) / 2, (right - left) / 2];
  return {
    travel: mean,
    swing: excess * arm,
    turn: mean / trackScale,
    veer: excess / (arm * trackScale),
  };
}

/** The reading as sound hardware would have given it. */
export function correctReading({ robot, sensor, lidar }: Hardware, reading: Reading): Reading {
  if (reading.kind === 'sighting' && sensor.mirrored) {
    return { ...reading, bearing: -reading.bearing };
  }
  if (reading.kind === 'scan' && lidar?.mirrored) {
    const { time, angleMin, angleStep, ranges, timeStep = 0 } = reading;
    const last = ranges.length - 1;
    return {
      ...reading,
      time: time + last * timeStep,
      timeStep: -timeStep,
      angleMin: -angleMin - last * angleStep,
      ranges: ranges.slice().reverse(),
    };
  }
  if (reading.kind !== 'odometry' || !misSized(robot)) return reading;
  const { travel, swing, turn, veer } = wheelGains(robot);
  const { speed, lateral, turnRate } = reading;
  return {
    ...reading,
    speed: travel * speed + swing * turnRate,
    lateral: travel * lateral,
    turnRate: turn * turnRate + veer * speed,
  };
}

/** What to ask of the base, within its limits, for the body to move as the command says. */
export function correctCommand(robot: RobotSpec, command: Command): Command {
  if (!misSized(robot)) return command;
  const { travel, swing, turn, veer } = wheelGains(robot);
  const [forward, left, turnRate] = command.values;
  const determinant = travel * turn - swing * veer;
  const values = Float64Array.of(
    (turn * forward - swing * turnRate) / determinant,
    left / travel,
    (travel * turnRate - veer * forward) / determinant,
  );
  const excess = Math.max(
    1,
    length(values[0], values[1]) / robot.maxSpeed,
    Math.abs(values[2]) / robot.maxTurnRate,
  );
  return { time: command.time, values: values.map((value) => value / excess) };
}

/** Ports behind which the hardware is sound. */
export function correctPorts(hardware: Hardware, ports: Ports): Ports {
  const { robot, sensor, lidar } = hardware;
  if (!misSized(robot) && !sensor.mirrored && !lidar?.mirrored) return ports;
  return {
    ...ports,
    sensors: {
      take() {
        const reading = ports.sensors.take();
        return reading && correctReading(hardware, reading);
      },
    },
    base: { send: (command) => ports.base.send(correctCommand(robot, command)) },
  };
}

function misSized({ wheelSizes, trackScale }: RobotSpec): boolean {
  return wheelSizes !== undefined || trackScale !== undefined;
}
