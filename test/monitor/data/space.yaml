# Three outputs: two followers in a tetrahedron that drifts.
version: 1
name: space
rate: 50
leaderModel: constant-velocity
leaders:
  a: { state: [0, 0, 0, 0.1, 0, 0.05] }
  b: { state: [4, 0, 0, 0.1, 0, 0.05] }
  c: { state: [2, 4, 0, 0.1, 0, 0.05] }
  d: { state: [2, 1, 3, 0.1, 0, 0.05] }
defaults:
  model:
    A: [[0, 0, 0], [0, 0, 0], [0, 0, 0]]
    B: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    C: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
  cost: { Q: 1, W: 1 }
  learning: { enabled: false }
followers:
  f1: { neighbors: [a, b, c, d], sim: { state: [6, 5, -2] } }
  f2: { neighbors: [f1, d], sim: { state: [-2, 3, 4] } }
sim: { duration: 20, events: [{ at: 8, for: 3, agent: f2, fault: crash }] }
expect: { after: 15, maxError: 0.0001 }
