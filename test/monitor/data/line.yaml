# One output: two carts between two leaders that swing along a line.
version: 1
name: line
rate: 50
leaderModel: { S: [[0, 0.5, 0], [-0.5, 0, 0], [0, 0, 0]], D: [[1, 0, 1]] }
leaders:
  low: { state: [1, 0, -2] }
  high: { state: [0, 1, 2] }
defaults:
  model: { A: [[0]], B: [[1]], C: [[1]] }
  cost: { Q: 4, W: 1 }
  learning: { enabled: false }
followers:
  f1: { neighbors: { low: 2, high: 1 }, sim: { state: [5] } }
  f2: { neighbors: [f1, high], sim: { state: [-6] } }
sim: { duration: 20 }
expect: { after: 15, maxError: 0.01 }
