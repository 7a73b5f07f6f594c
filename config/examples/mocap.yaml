# A first run under motion capture, with no other sensor: two followers keep between a leader that
# is driven by hand and two points on the floor. Each rigid body is named for its agent's id, with
# its pivot at the robot's centre. See docs/ros2-devices.md.
version: 1
name: mocap
rate: 20
leaderModel: constant-velocity
link: ros2

# For `corral score`, which judges the run. No node reads it.
ros2:
  truth: { topic: '/vrpn_mocap/{body}/pose' }

leaders:
  # These two need no markers, and no robot.
  a: { position: [0, 0] }
  b: { position: [0, 2] }
  c:
    radius: 0.1
    devices:
      cameras: { via: ros2, type: mocap }
    sim: { route: { speed: 0.05, waypoints: [[2, 1], [4, 1]] } }

defaults:
  robot: { preset: turtlebot3-burger }
  sensor: { kind: relative, noise: 0.003 }
  learning: { enabled: false }
  devices:
    cameras: { via: ros2, type: mocap }
    odometry: { via: ros2, type: odometry }
    base: { via: ros2, type: twist }

followers:
  f1: { neighbors: { a: 3, b: 1, c: 2 }, sim: { pose: [0.2, 0.4, 0.5] } }
  f2: { neighbors: { a: 1, b: 3, c: 2 }, sim: { pose: [1.2, 1.9, 2.5] } }

sim: { duration: 40 }
expect: { after: 20, rmsError: 0.05, minClearance: 0 }
