# Five TurtleBot3 Burgers as they come, with no broker. Three leaders are driven by Nav2 or by hand
# and localised by AMCL on one map; two followers keep between them by lidar and odometry.
# Each robot's drivers run in the namespace of its id, such as /f1/cmd_vel. See docs/ros2.md.
version: 1
name: turtlebot3
rate: 20
leaderModel: constant-velocity
link: ros2

leaders:
  a:
    radius: 0.1
    devices: &amcl
      pose: { via: ros2, type: position, topic: amcl_pose, message: PoseWithCovarianceStamped }
    sim: { route: { speed: 0.05, waypoints: [[0, 0], [3, 0]] } }
  b:
    radius: 0.1
    devices: *amcl
    sim: { route: { speed: 0.05, waypoints: [[2.4, 0], [5.4, 0]] } }
  c:
    radius: 0.1
    devices: *amcl
    sim: { route: { speed: 0.05, waypoints: [[0.9, 1.6], [3.9, 1.6]] } }

defaults:
  robot: { preset: turtlebot3-burger }
  sensor: { kind: range-bearing, rate: 5, rangeNoise: 0.03, bearingNoise: 0.02, mount: [-0.032, 0, 0] }
  learning: { enabled: false }
  devices:
    # A lidar sees only what is at its own height, which on a Burger is the other robot's lidar.
    # Measure what yours shows in RViz, and give its radius.
    lidar: { via: ros2, type: scan, targetRadius: 0.04 }
    odometry: { via: ros2, type: odometry }
    base: { via: ros2, type: twist }

# A lidar cannot tell robots apart, so tell each follower where on the map it starts. One that is
# lost looks for the leaders' triangle, which is easiest to recognise when its sides differ.
followers:
  f1: { neighbors: { a: 3, b: 1, c: 1 }, start: [0.4, 0.9, 0] }
  f2: { neighbors: { a: 1, b: 3, c: 1 }, start: [1.0, -0.4, 1.57] }

sim: { duration: 60 }
expect: { after: 30, rmsError: 0.1, minClearance: 0 }
