# Five TurtleBot3 Burgers as they come, with no broker. Corral steers the three leaders, so run only
# map_server and AMCL on them: nothing else may publish on their cmd_vel. Two followers keep between
# them by lidar and odometry. Nothing moves until `corral go`. See docs/convoy.md and docs/ros2.md.
version: 1
name: turtlebot3-steered
rate: 20
leaderModel: constant-velocity
link: ros2
map: floors/workshop.yaml # put the map that AMCL uses here

mission: { speed: 0.12, goals: [[10, 4]] }

# A lost follower looks for the leaders' triangle, which is easiest to recognise when its sides differ.
leaders:
  a:
    robot: &burger { preset: turtlebot3-burger }
    slot: [-1.1, -0.5]
    lidar: &lidar { rate: 5, maxRange: 3.5, mount: [-0.032, 0, 0] }
    devices: &devices
      pose: { via: ros2, type: position, topic: amcl_pose, message: PoseWithCovarianceStamped }
      lidar: { via: ros2, type: scan }
      odometry: { via: ros2, type: odometry }
      base: { via: ros2, type: twist }
    sim: { pose: [1.9, 3, 0] }
  b: { robot: *burger, slot: [1.3, -0.5], lidar: *lidar, devices: *devices, sim: { pose: [4.3, 3, 0] } }
  c: { robot: *burger, slot: [-0.2, 1.1], lidar: *lidar, devices: *devices, sim: { pose: [2.8, 4.6, 0] } }

defaults:
  robot: *burger
  sensor: { kind: range-bearing, rate: 5, rangeNoise: 0.03, bearingNoise: 0.02, mount: [-0.032, 0, 0] }
  learning: { enabled: false }
  devices:
    # A lidar sees only what is at its own height, which on a Burger is the other robot's lidar.
    lidar: { via: ros2, type: scan, targetRadius: 0.04 }
    odometry: { via: ros2, type: odometry }
    base: { via: ros2, type: twist }

followers:
  f1: { neighbors: { a: 2, b: 1, c: 1 }, start: [2.6, 3.5, 0] }
  f2: { neighbors: { a: 1, b: 4, c: 2 }, start: [3.4, 3.4, 1.57] }

sim: { duration: 100 }
expect: { arrival: 0.2, insideHull: 0.95, minClearance: 0 }
