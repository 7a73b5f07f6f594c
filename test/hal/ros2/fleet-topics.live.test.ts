import { describe, expect, it } from 'vitest';
import type { NodeStatus } from '../../../hal/ports.js';
import { fleetPrefix } from '../../../hal/ros2/names.js';
import { Diagnostics } from '../../../hal/ros2/telemetry/diagnostics.js';
import { EstimatedPose, MapToOdom } from '../../../hal/ros2/telemetry/estimate.js';
import { Rosout } from '../../../hal/ros2/telemetry/rosout.js';
import { Rviz } from '../../../hal/ros2/telemetry/rviz.js';
import { Ros2Transport } from '../../../hal/ros2/transport.js';
import { backend, farEnd, header, rig, unique, until } from './ros.js';

const MISSION = {
  state: 'moving',
  reason: '',
  order: 'go',
  centre: [0, 0],
  goal: [4, 3],
  length: 5,
  remaining: 5,
  path: [
    [0, 0],
    [4, 3],
  ],
} as const;

function status(id: string, x: number, y: number, changes: Partial<NodeStatus> = {}): NodeStatus {
  return {
    id,
    role: 'leader',
    time: 0,
    mode: 'running',
    reason: '',
    located: true,
    estimate: Float64Array.of(x, y),
    target: Float64Array.of(x, y),
    error: 0,
    heading: NaN,
    sigma: 0,
    radius: 0.1,
    command: new Float64Array(0),
    sensorAge: 0,
    odometryAge: Infinity,
    neighbors: [],
    learning: { status: 'off', reason: '', progress: 0, steps: [], costRatio: 1 },
    ...changes,
  };
}

describe(`the peer link, on ${backend}`, () => {
  it('delivers each channel to its own subscribers alone, until they leave', async () => {
    const fleet = `${unique()} é`;
    const [from, to] = (await Promise.all([rig(), rig()])).map(
      ({ node }) => new Ros2Transport(node, fleet),
    );
    const channels = [
      { kind: 'agent', id: 'tb-1' },
      { kind: 'inbox', id: 'rené 2' },
      { kind: 'cell', x: -1, y: 2 },
      { kind: 'agent', id: 'tb.1' },
      { kind: 'inbox', id: 'rené' },
      { kind: 'cell', x: 1, y: 2 },
    ] as const;
    const heard = new Set<string>();
    channels
      .slice(0, 3)
      .forEach((channel, i) => to.subscribe(channel, (text) => heard.add(`${i}: ${text}`)));
    const speak = (word: string) =>
      channels.forEach((channel, i) => from.publish(channel, `${word} ${i}`));
    await until(() => {
      speak('é 100%');
      expect(heard).toEqual(new Set([0, 1, 2].map((i) => `${i}: é 100% ${i}`)));
    });
    to.unsubscribe(channels[0]);
    to.unsubscribe(channels[2]);
    for (const word of ['late', 'later'])
      await until(() => (speak(word), expect(heard).toContain(`1: ${word} 1`)));
    expect(heard.size).toBe(5);
  });
});

describe(`telemetry, on ${backend}`, () => {
  it('puts the mode, its reason and each device on /diagnostics', async () => {
    const { node, agent } = await rig();
    const got = (await farEnd('/')).record('diagnostic_msgs/msg/DiagnosticArray', '/diagnostics');
    const diagnostics = new Diagnostics(node, () => [
      ['lidar', { address: '/scan', fault: 'silent' }],
    ]);
    await until(() => {
      diagnostics.state(status(agent.id, 1, 2, { mode: 'stopped', reason: 'René is lost' }));
      expect(got.find((m) => m.status[0].hardware_id === agent.id).status).toMatchObject([
        {
          level: 2,
          message: 'stopped: Rene is lost',
          values: expect.arrayContaining([{ key: 'y2', value: '2' }]),
        },
        { level: 2, name: `corral ${agent.id}: device lidar`, message: 'silent' },
      ]);
    });
  });

  it("offers the estimate as a pose, and draws the leaders' hull without one inside it", async () => {
    const fleet = unique();
    const places = { a: [0, 0], b: [4, 0], c: [0, 4], inside: [1, 1] };
    const leaders = Object.keys(places);
    const rigs = await Promise.all(leaders.map(() => rig()));
    const views = rigs.map(({ node }) => [
      new EstimatedPose(node, 'lab'),
      new Rviz(node, { fleet, frame: 'lab', leaders, clock: node }),
    ]);
    const far = await farEnd(rigs[1].node.namespace);
    const poses = far.record('geometry_msgs/msg/PoseStamped', 'corral/estimate');
    const drawn = far.record('visualization_msgs/msg/MarkerArray', `${fleetPrefix(fleet)}/markers`);
    await until(() => {
      Object.entries(places).forEach(([id, [x, y]], i) =>
        views[i].forEach((view) => view.state(status(id, x, y, { heading: Math.PI }))),
      );
      expect(poses.at(-1)).toMatchObject({
        header: { frame_id: 'lab' },
        pose: { position: { x: 4, y: 0 }, orientation: { z: 1 } },
      });
      const last = drawn.findLast(({ markers }) => markers[0].ns === 'inside').markers.at(-1);
      expect(last.points.map(({ x, y }: { x: number; y: number }) => [x, y])).toEqual([
        places.a,
        places.b,
        places.c,
        places.a,
      ]);
    });
  });

  it('raises a warning and a mission that holds on /diagnostics, and puts events on /rosout', async () => {
    const { node, agent } = await rig();
    new Rosout(node).event({ level: 'warn', message: 'b is contradicted' });
    const far = await farEnd('/');
    const got = far.record('diagnostic_msgs/msg/DiagnosticArray', '/diagnostics');
    const logged = far.record('rcl_interfaces/msg/Log', '/rosout', 'latched');
    const diagnostics = new Diagnostics(node, () => []);
    const mission = { ...MISSION, state: 'holding', reason: 'f lags' } as const;
    await until(() => {
      diagnostics.state(status(agent.id, 1, 2, { warnings: ['b is contradicted'], mission }));
      expect(got.find((m) => m.status[0].hardware_id === agent.id).status).toMatchObject([
        { level: 1, message: 'running; b is contradicted' },
        { level: 1, message: 'holding: f lags' },
      ]);
      expect(logged.find(({ name }) => name === `${agent.id}.corral`)).toMatchObject({
        level: 30,
        msg: 'b is contradicted',
      });
    });
  });

  it("gives the estimate its covariance, and puts the odometry's frame in the map", async () => {
    const { node, agent } = await rig();
    const far = await farEnd(node.namespace);
    const poses = far.record('geometry_msgs/msg/PoseWithCovarianceStamped', 'corral/pose');
    const transforms = far.record('tf2_msgs/msg/TFMessage', 'tf');
    const pose = { position: { x: 2, y: 0, z: 0 }, orientation: { x: 0, y: 0, z: 0, w: 1 } };
    far.stream('nav_msgs/msg/Odometry', 'odom', () => ({
      header: header('f/odom'),
      pose: { pose },
    }));
    const sinks = [
      new EstimatedPose(node, 'map'),
      new MapToOdom(node, { frame: 'map', topic: 'tf', odometry: 'odom' }),
    ];
    const believed = { heading: Math.PI / 2, sigma: 0.5, headingSigma: 0.25 };
    await until(() => {
      sinks.forEach((sink) => sink.state(status(agent.id, 5, 7, believed)));
      expect([0, 7, 35].map((k) => poses.at(-1).pose.covariance[k])).toEqual([0.25, 0.25, 0.0625]);
      // Having gone 2 m straight ahead along y, it set out from (5, 5).
      expect(transforms.at(-1).transforms).toMatchObject([
        {
          header: { frame_id: 'map' },
          child_frame_id: 'f/odom',
          transform: {
            translation: { x: expect.closeTo(5, 9), y: expect.closeTo(5, 9) },
            rotation: { z: expect.closeTo(Math.SQRT1_2, 9) },
          },
        },
      ]);
    });
  });

  it("draws the room, a scan, a plan and the formation's way", async () => {
    const [fleet, { node }] = [unique(), await rig()];
    const drawn = (await farEnd('/')).record(
      'visualization_msgs/msg/MarkerArray',
      `${fleetPrefix(fleet)}/markers`,
    );
    const occupied = (column: number, row: number) => row === 1 && column >= 2;
    const map = { width: 4, height: 2, resolution: 0.5, origin: [7, 8, 0], occupied } as const;
    const view = new Rviz(node, { fleet, frame: 'map', leaders: [], room: { map }, clock: node });
    const seen = { scan: Float64Array.of(1, 2, 3, 4), plan: [[5, 6]], mission: MISSION } as const;
    const points = (ns: string) =>
      drawn
        .flatMap(({ markers }) => markers)
        .findLast((marker) => marker.ns === ns)
        .points.flatMap(({ x, y }: { x: number; y: number }) => [x, y]);
    await until(() => {
      view.state(status('a', 9, 9, seen));
      expect(['_room', 'a/scan', 'a/plan', '_mission'].map(points)).toEqual([
        [1, 0.75, 2, 0.75],
        [1, 2, 3, 4],
        [9, 9, 5, 6],
        [0, 0, 4, 3],
      ]);
    });
  });
});
