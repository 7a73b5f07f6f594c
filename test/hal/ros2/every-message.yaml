# Eleven agents, which between them use every message type that a ground robot can.
version: 1
name: every-message
rate: 10
leaderModel: constant-velocity
link: ros2

leaders:
  a:
    radius: 0.1
    devices: { pose: { via: ros2, type: position, message: PoseStamped } }
    sim: { route: { speed: 0.02, waypoints: [[0, 0], [20, 0]] } }
  b:
    radius: 0.1
    devices: { pose: { via: ros2, type: position, message: PoseWithCovarianceStamped } }
    sim: { route: { speed: 0.02, waypoints: [[4, 0], [24, 0]] } }
  c:
    radius: 0.1
    devices: { pose: { via: ros2, type: position, message: Odometry, origin: [4, 4, 1] } }
    sim: { route: { speed: 0.02, waypoints: [[4, 4], [24, 4]] } }
  d: { radius: 0.1, sim: { route: { speed: 0.02, waypoints: [[0, 4], [20, 4]] } } }

defaults:
  robot: { preset: turtlebot3-burger }
  sensor: { kind: range-bearing, rate: 10, rangeNoise: 0.02, bearingNoise: 0.02 }
  learning: { enabled: false }
  devices:
    odometry: { via: ros2, type: odometry }
    base: { via: ros2, type: twist, stamped: false, guard: false }

# Each starts half a metre from its hull point.
followers:
  ranger:
    neighbors: { a: 4, b: 1, d: 1 }
    start: [0.4, 1.1, 0]
    sensor: { kind: range }
    devices: { uwb: { via: ros2, type: range } }
  pointer:
    neighbors: { b: 4, a: 1, c: 1 }
    devices: { uwb: { via: ros2, type: point }, base: { stamped: true } }
    sim: { pose: [3.0, 1.1, -1] }
  poser:
    neighbors: { c: 4, b: 1, d: 1 }
    devices: { camera: { via: ros2, type: pose, optical: true, depth: 0.1 } }
    sim: { pose: [3.0, 2.9, 1] }
  tagger:
    neighbors: { d: 4, a: 1, c: 1 }
    devices:
      camera: { via: ros2, type: tf, peers: { a: 'tag36h11:0', c: 'tag36h11:2', d: 'tag36h11:3' } }
      imu: { via: ros2, type: imu }
      base: { stamped: true, guard: true }
    sim: { pose: [0.4, 2.9, 0.5] }
  scanner:
    neighbors: { a: 2, b: 2, c: 1 }
    start: [2.0, 1.1, 0]
    devices: { lidar: { via: ros2, type: scan }, base: { guard: true } }
  omni:
    neighbors: { c: 2, d: 2, a: 1 }
    robot: { drive: omni }
    sim: { pose: [1.5, 2.7, 2] }
  second:
    neighbors: [ranger, pointer, poser, tagger]
    sim: { pose: [1.5, 1.9, 0] }

sim: { duration: 20 }
expect: { after: 12, rmsError: 0.1, minClearance: 0 }
