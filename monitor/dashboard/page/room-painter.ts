/** Draws what lies under the robots: the room, what is in it, their scans and their plans. */
import type { Point } from '../../drawing/hull.js';
import { pairs, type RoomPicture } from '../../drawing/room.js';
import type { Camera } from './camera.js';
import { theme } from './dom.js';
import type { Marker } from './map-painter.js';
import { along, type Pen } from './pen.js';
import type { Scene } from './scene.js';

export interface Floor extends RoomPicture {
  /** One for each layer. */
  readonly images: readonly ImageBitmap[];
}

export async function decodeFloor(picture: RoomPicture): Promise<Floor> {
  const images = picture.layers.map(({ png }) =>
    createImageBitmap(new Blob([Uint8Array.from(atob(png), (char) => char.charCodeAt(0))])),
  );
  return { ...picture, images: await Promise.all(images) };
}

export class RoomPainter {
  constructor(
    private readonly pen: Pen,
    private readonly camera: Camera,
  ) {}

  paint(scene: Scene, markers: readonly Marker[]): void {
    const { pen, camera } = this;
    if (scene.floor) this.floor(scene.floor);
    for (const outline of scene.scenery.obstacles) {
      pen.line(this.toScreen([...outline, outline[0]]), theme.furniture, 1);
      pen.fill(theme.furniture, 0.45);
    }
    for (const { at, radius } of scene.scenery.people) {
      pen.ring(camera.toScreen(at), radius * camera.scale, theme.person);
      pen.fill(theme.person, 0.45);
    }
    for (const { robot, color, at } of markers) {
      const { scan = [], plan = [] } = robot.view ?? {};
      const chosen = robot.id === scene.selected;
      const faint = scene.selected !== undefined && !chosen;
      pen.dots(this.toScreen(pairs(scan)), color, faint ? 0.15 : chosen ? 1 : 0.5, chosen ? 3 : 2);
      if (plan.length === 0) continue;
      pen.line([at, ...this.toScreen(pairs(plan))], color, faint ? 0.3 : 0.9, 1.6, [6, 4]);
    }
    this.mission(scene);
  }

  private floor({ layers, images, fence }: Floor): void {
    const { pen, camera } = this;
    const { context } = pen;
    layers.forEach(({ origin: [x, y, yaw], width, height }, i) => {
      context.save();
      context.translate(...camera.toScreen([x, y]));
      context.scale(camera.scale, -camera.scale);
      context.rotate(yaw);
      // Cells stay sharp when enlarged, and thin walls do not vanish when shrunk.
      context.imageSmoothingEnabled = width * camera.scale < images[i].width;
      context.drawImage(images[i], 0, 0, width, height);
      context.restore();
    });
    if (fence.length > 0)
      pen.line(this.toScreen([...fence, fence[0]]), theme.warn, 0.8, 1.5, [9, 5]);
  }

  private mission({ mission, robots }: Scene): void {
    if (!mission || mission.state === 'idle') return;
    const { pen, camera } = this;
    const way = robots.find(({ view }) => view?.way.length)?.view?.way ?? [];
    pen.line(this.toScreen(pairs(way)), theme.info, 0.45, 4);
    const goal = camera.toScreen(mission.goal);
    const color = mission.state === 'failed' ? theme.error : theme.info;
    const radius = 0.55 * theme.rem();
    pen.ring(goal, radius, color);
    for (const turn of [0, Math.PI / 2]) {
      pen.line([along(goal, turn, 1.6 * radius), along(goal, turn, -1.6 * radius)], color, 1, 1.6);
    }
  }

  private toScreen(points: readonly Point[]): Point[] {
    return points.map((point) => this.camera.toScreen(point));
  }
}
