# A version-1 fleet file that uses every part of the format. Every later release must open it,
# and find in it what fleet-v1.expected.json holds. Add new files; do not edit this one.
version: 1
name: golden
rate: 25
leaderModel: constant-velocity
hullObserver: { kind: fixed, beta1: 2, beta2: 8, beta3: 4 }
safety: { sensorTimeout: 1.5, neighborTimeout: 3, margin: 0.05, maxUncertainty: 0.4 }

leaders:
  post: { position: [0, 4], radius: 0.05 }
  drifter: { state: [4, 0, 0.01, 0.02] }
  pilot:
    radius: 0.2
    safety: { sensorTimeout: 0.5 }
    devices: { pose: { via: ros2, type: position, topic: amcl_pose } }
    sim: { route: { speed: 0.05, waypoints: [[0, 0], [1, 0]] } }

defaults:
  robot: { preset: turtlebot3-waffle-pi, lag: 0.2 }
  cost: { Q: 4, W: [[1, 0], [0, 2]], discount: 0.01 }
  sim: { odometry: { noise: 0.01, headingDrift: 0.002 } }

followers:
  rover:
    neighbors: { post: 2, drifter: 1, pilot: 1 }
    start: [1, 1, 0.5]
    sensor:
      kind: range-bearing
      rate: 8
      rangeNoise: 0.1
      bearingNoise: 0.02
      rangeBias: { post: 0.3 }
      mount: [0.05, 0, 0.1]
      fieldOfView: 3
      maxRange: 12
    learning: { enabled: false }
    devices:
      uwb: { via: serial, protocol: linktrack-aoa, path: '/dev/uwb-{id}', peers: { post: 0, drifter: 1, pilot: 2 } }
      base: { via: mqtt, type: base }
    sim:
      pose: [1.1, 0.9, 0.4]
      robot: { lag: 0.4, speedScale: 0.9 }
      sensor: { rangeNoise: 0.2, dropouts: 0.03, outliers: 0.01, latency: 0.05 }
  plant:
    neighbors: [rover, drifter]
    model: { A: [[0, 0], [0, 0]], B: [[1, 0], [0, 1]], C: [[1, 0], [0, 1]] }
    sensor: { noise: 0.01 }
    observer: { E: 2, R: [[0.5, 0.1], [0.1, 0.5]], mu: 0.75 }
    policy: discounted
    learning: { window: 0.4, duration: 20, amplitude: 0.2, initialGain: [[-1, 0], [0, -1]] }
    sim: { state: [3, 3], model: { B: [[0.5, 0], [0, 0.5]] } }

sim:
  duration: 90
  seed: 7
  network: { latency: 0.05, jitter: 0.01, loss: 0.1 }
  events: [{ at: 10, for: 5, agent: rover, fault: blind }]
expect: { after: 70, maxError: 0.3, rmsError: 0.1, minClearance: 0 }

link: ros2
mqtt: { broker: 'mqtt://127.0.0.1:1883', username: '{id}' }
ros2: { namespace: '/lab/{id}' }
telemetry: { rate: 2 }
