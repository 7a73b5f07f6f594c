import type { Seed } from './fit.js';
import type { Sample } from './history.js';
import type { Evidence } from './model.js';

const QUARTERS = [0, 0.5, 1, -0.5].map((share) => share * Math.PI);

/** Rough poses, from the newest readings alone, of which one is near the best. */
export function roughPoses({ samples, mount }: Evidence, anyYaw: boolean): Seed[] {
  const newest = [...new Map(samples.map((sample) => [sample.peer, sample])).values()];
  if (newest.length === 0) return [[0, 0, 0, 0]];
  const [x, y] = trilaterate(newest);
  const aimed = newest.filter(({ bearing }) => !Number.isNaN(bearing));
  if (aimed.length < 3) {
    const yaws = anyYaw ? QUARTERS : [0];
    return QUARTERS.flatMap((heading) => yaws.map((yaw): Seed => [x, y, heading, yaw]));
  }
  // Each bearing says which way the sensor faces from that position.
  const axes = aimed.map((peer) => Math.atan2(peer.y - y, peer.x - x) - peer.bearing - mount[2]);
  const axis = Math.atan2(sum(axes.map(Math.sin)), sum(axes.map(Math.cos)));
  return (anyYaw ? QUARTERS : [0]).map((yaw): Seed => [x, y, axis - yaw, yaw]);
}

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** Differences of squared ranges are linear in the position. It leans to the peers' centre where they leave it open. */
function trilaterate(peers: readonly Sample[]): [number, number] {
  const centreX = sum(peers.map(({ x }) => x)) / peers.length;
  const centreY = sum(peers.map(({ y }) => y)) / peers.length;
  let [xx, xy, yy, bx, by] = [0.01, 0, 0.01, 0, 0];
  for (const peer of peers) {
    if (Number.isNaN(peer.range)) return [peer.x, peer.y];
    const [dx, dy] = [peer.x - centreX, peer.y - centreY];
    const along = (dx * dx + dy * dy - peer.range ** 2) / 2;
    xx += dx * dx;
    xy += dx * dy;
    yy += dy * dy;
    bx += dx * along;
    by += dy * along;
  }
  const determinant = xx * yy - xy * xy;
  return [centreX + (yy * bx - xy * by) / determinant, centreY + (xx * by - xy * bx) / determinant];
}
