import { clamp } from '../../tick/vectors.js';
import type { Seed } from './fit.js';
import type { Sample } from './history.js';
import type { Evidence } from './model.js';

const QUARTERS = [0, 0.5, 1, -0.5].map((share) => share * Math.PI);

/** Rough poses, from the newest readings alone, of which one is near the best. */
export function roughPoses({ samples, moves, mount }: Evidence, anyYaw: boolean): Seed[] {
  const newest = [...new Map(samples.map((sample) => [sample.peer, sample])).values()];
  if (newest.length === 0) return [[0, 0, 0, 0]];
  const yaws = anyYaw ? QUARTERS : [0];
  // A narrow sensor has turned between seeing one peer and the next.
  const turnSince = (time: number): number =>
    sum(moves.map(({ start, span, turn }) => turn * clamp((start + span - time) / span, 0, 1)));
  const aimed = newest
    .filter(({ bearing }) => !Number.isNaN(bearing))
    .map((sample) => ({ ...sample, bearing: sample.bearing - turnSince(sample.time) }));
  if (aimed.length > 0) {
    const [x, y, axis] = align(aimed);
    return yaws.map((yaw): Seed => [x, y, axis - mount[2] - yaw, yaw]);
  }
  const [x, y] = trilaterate(newest);
  // Fewer than three peers leave it on a circle, and their centre is a poor place to start from.
  const out = newest.length < 3 ? newest[0].range || 0 : 0;
  return QUARTERS.map((turn): Seed => [
    x + out * Math.cos(turn + 1),
    y + out * Math.sin(turn + 1),
    turn,
    0,
  ]);
}

/** The sensor's position and axis that best lay what it saw over where the peers are. */
function align(peers: readonly Sample[]): [number, number, number] {
  const mean = (values: readonly number[]): number => sum(values) / values.length;
  const us = peers.map(({ range, bearing }) => range * Math.cos(bearing));
  const vs = peers.map(({ range, bearing }) => range * Math.sin(bearing));
  const [x, y] = [mean(peers.map((peer) => peer.x)), mean(peers.map((peer) => peer.y))];
  const axis = Math.atan2(
    sum(peers.map((peer, i) => us[i] * (peer.y - y) - vs[i] * (peer.x - x))),
    sum(peers.map((peer, i) => us[i] * (peer.x - x) + vs[i] * (peer.y - y))),
  );
  const [cos, sin, u, v] = [Math.cos(axis), Math.sin(axis), mean(us), mean(vs)];
  return [x - cos * u + sin * v, y - sin * u - cos * v, axis];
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
