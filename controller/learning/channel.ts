/**
 * The part of a follower that is probed and identified. For a linear plant that is all of it. For a
 * robot it is the way from the forward command to the forward speed, which is linear however the
 * robot turns, and stands for both axes.
 */
import type { LinearModel } from '../../hal/ports.js';
import { perAxis } from '../models.js';
import type { FollowerSpec } from '../spec.js';

export function channelOf({ robot }: FollowerSpec, model: LinearModel): LinearModel {
  return robot ? { A: [[model.A[2][2]]], B: [[model.B[2][0]]], C: [[1]] } : model;
}

export function wholePlant({ robot, model }: FollowerSpec, channel: LinearModel): LinearModel {
  if (!robot) return channel;
  const A = [
    [0, 1],
    [0, channel.A[0][0]],
  ];
  return { A: perAxis(A, 2), B: perAxis([[0], channel.B[0]], 2), C: model.C };
}
