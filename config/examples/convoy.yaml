# Four leaders that Corral steers take six followers from one room of a workshop to the other.
# Their 3 m square shrinks for the door and grows again. See docs/convoy.md.
version: 1
name: convoy
rate: 20
leaderModel: constant-velocity
map: floors/workshop.yaml

# In simulation the mission starts by itself. On real robots it waits for `corral go`.
mission: { speed: 0.15, goals: [[11, 5.2]] }

# A leader reports its position, as from AMCL or motion capture, and finds its heading by moving.
leaders:
  a: { robot: &burger { preset: turtlebot3-burger }, slot: [-1.5, -1.5], sim: { pose: [1.5, 2.5, 0.4] } }
  b: { robot: *burger, slot: [1.5, -1.5], sim: { pose: [4.5, 2.5, 2.0] } }
  c: { robot: *burger, slot: [1.5, 1.5], sim: { pose: [4.5, 5.5, -1.2] } }
  d: { robot: *burger, slot: [-1.5, 1.5], sim: { pose: [1.5, 5.5, 3.0] } }

defaults:
  robot: *burger
  sensor: { kind: range-bearing, rate: 10, rangeNoise: 0.05, bearingNoise: 0.05 }
  learning: { enabled: false }
  sim: { sensor: { dropouts: 0.035, outliers: 0.014 }, odometry: { noise: 0.01, headingDrift: 0.003 } }

# Hull points that are spread evenly let the formation shrink farthest.
followers:
  f1: { neighbors: { a: 2, b: 1, d: 1 }, sim: { pose: [2.2, 3.0, 2.0] } }
  f2: { neighbors: { b: 2, a: 1, c: 1 }, sim: { pose: [3.9, 3.3, -1.0] } }
  f3: { neighbors: { c: 2, b: 1, d: 1 }, sim: { pose: [4.0, 4.8, 3.0] } }
  f4: { neighbors: { d: 2, a: 1, c: 1 }, sim: { pose: [2.3, 5.0, 0.5] } }
  f5: { neighbors: { a: 4, b: 4, c: 1, d: 1 }, sim: { pose: [3.1, 3.5, -2.5] } }
  f6: { neighbors: { c: 4, d: 4, a: 1, b: 1 }, sim: { pose: [2.8, 4.3, 1.2] } }

sim:
  duration: 100
  network: { latency: 0.03, jitter: 0.02, loss: 0.05 }
expect: { arrival: 0.2, arriveBy: 90, insideHull: 0.95, minClearance: 0 }
