/** Rigid transforms, and the fixed ones of a robot as /tf_static gives them. */
import type { DeviceContext } from '../../device.js';
import type { Quaternion, Transform, Vector } from '../client/messages.js';
import type { Topics } from '../client/topics.js';
import { Inlet } from './inlet.js';

export function rotate(q: Quaternion, v: Vector): Vector {
  // v + 2 (w t + u x t) / |q|^2, with u the vector part of q and t = u x v.
  const scale = 2 / (q.x ** 2 + q.y ** 2 + q.z ** 2 + q.w ** 2 || 1);
  const tx = q.y * v.z - q.z * v.y;
  const ty = q.z * v.x - q.x * v.z;
  const tz = q.x * v.y - q.y * v.x;
  return {
    x: v.x + scale * (q.w * tx + q.y * tz - q.z * ty),
    y: v.y + scale * (q.w * ty + q.z * tx - q.x * tz),
    z: v.z + scale * (q.w * tz + q.x * ty - q.y * tx),
  };
}

export function yawOf(q: Quaternion): number {
  const nose = rotate(q, { x: 1, y: 0, z: 0 });
  return Math.atan2(nose.y, nose.x);
}

export function fromYaw(yaw: number): Quaternion {
  return { x: 0, y: 0, z: Math.sin(yaw / 2), w: Math.cos(yaw / 2) };
}

/** Carries a point from one frame into another. */
export type Carrier = (point: Vector) => Vector;

function forward({ rotation, translation: t }: Transform, point: Vector): Vector {
  const { x, y, z } = rotate(rotation, point);
  return { x: x + t.x, y: y + t.y, z: z + t.z };
}

function backward({ rotation, translation: t }: Transform, { x, y, z }: Vector): Vector {
  return rotate({ ...rotation, w: -rotation.w }, { x: x - t.x, y: y - t.y, z: z - t.z });
}

/** tf2 ignores a leading slash, which drivers ported from ROS 1 still write. */
export const frameName = (frame: string): string => frame.replace(/^\//, '');

export class StaticFrames {
  private readonly parents = new Map<string, { parent: string; transform: Transform }>();
  private readonly inlet: Inlet<'tf2_msgs/msg/TFMessage'>;
  private readonly base: string;

  constructor(node: Topics, context: DeviceContext, base: string, topic: string) {
    this.base = frameName(base);
    this.inlet = new Inlet(
      node,
      context,
      'tf2_msgs/msg/TFMessage',
      topic,
      ({ transforms }) => {
        for (const { header, child_frame_id: child, transform } of transforms) {
          this.parents.set(frameName(child), { parent: frameName(header.frame_id), transform });
        }
      },
      'latched',
    );
  }

  /** From a frame into the base frame; undefined while no static transforms join the two. */
  carrier(frame: string): Carrier | undefined {
    const up = this.ancestry(frameName(frame));
    const down = this.ancestry(this.base);
    const shared = up.findIndex((name) => down.includes(name));
    if (shared < 0) return undefined;
    const rising = this.transforms(up.slice(0, shared));
    const falling = this.transforms(down.slice(0, down.indexOf(up[shared])));
    return (point) =>
      falling.reduceRight(
        (p, transform) => backward(transform, p),
        rising.reduce((p, transform) => forward(transform, p), point),
      );
  }

  /** Why there is no carrier from that frame. */
  explain(frame: string): string {
    const cause = this.inlet.fault || 'check `baseFrame`, and publish the missing transform';
    return `no static transform joins "${frame}" to "${this.base}" on ${this.inlet.address}: ${cause}`;
  }

  close(): void {
    this.inlet.close();
  }

  private transforms(children: readonly string[]): Transform[] {
    return children.flatMap((child) => this.parents.get(child)?.transform ?? []);
  }

  private ancestry(frame: string): string[] {
    const names: string[] = [];
    let name: string | undefined = frame;
    while (name !== undefined && !names.includes(name)) {
      names.push(name);
      name = this.parents.get(name)?.parent;
    }
    return names;
  }
}

/** For a device on which `baseFrame` is optional. */
export function framesIfAsked(
  node: Topics,
  context: DeviceContext,
  settings: { readonly baseFrame?: string; readonly staticTopic: string },
): StaticFrames | undefined {
  if (settings.baseFrame === undefined) return undefined;
  return new StaticFrames(node, context, settings.baseFrame, settings.staticTopic);
}
