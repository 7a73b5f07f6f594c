# Five TurtleBot 4s. Corral steers the three leaders, so run only map_server and AMCL on them: nothing
# else may publish on their cmd_vel. Two followers see AprilTags on them through apriltag_ros.
# Nothing moves until `corral go`. See docs/convoy.md and docs/ros2.md.
version: 1
name: turtlebot4-steered
rate: 20
leaderModel: constant-velocity
link: ros2
map: floors/workshop.yaml # put the map that AMCL uses here

# Each robot has a domain of its own, which spares its Create 3 the discovery of the others.
ros2:
  domain: { a: 11, b: 12, c: 13, f1: 14, f2: 15 }
  linkDomain: 10

mission: { speed: 0.15, goals: [[10.5, 4.5]] }

# A long, narrow triangle passes a door with little shrinking.
leaders:
  a:
    robot: &tb4 { preset: turtlebot4 }
    slot: [-1.5, -0.8]
    devices: &devices
      pose: { via: ros2, type: position, topic: amcl_pose, message: PoseWithCovarianceStamped }
      lidar: { via: ros2, type: scan, baseFrame: base_link }
      odometry: { via: ros2, type: odometry }
      imu: { via: ros2, type: imu }
      base: { via: ros2, type: twist }
    sim: { pose: [1.3, 2.7, 0] }
  b: { robot: *tb4, slot: [-1.5, 0.8], devices: *devices, sim: { pose: [1.3, 4.3, 0] } }
  c: { robot: *tb4, slot: [2, 0], devices: *devices, sim: { pose: [4.8, 3.5, 0] } }

defaults:
  robot: *tb4
  # The camera's place comes from tf_static, so the sensor needs no `mount`.
  sensor: { kind: range-bearing, rate: 10, rangeNoise: 0.04, bearingNoise: 0.02, fieldOfView: 1.2 }
  learning: { enabled: false }
  devices:
    camera:
      via: ros2
      type: tf
      topic: tf
      staticTopic: tf_static
      # One tag on each side of a robot, each this far from its centre.
      depth: 0.17
      peers:
        a: ['tag36h11:0', 'tag36h11:1', 'tag36h11:2', 'tag36h11:3']
        b: ['tag36h11:4', 'tag36h11:5', 'tag36h11:6', 'tag36h11:7']
        c: ['tag36h11:8', 'tag36h11:9', 'tag36h11:10', 'tag36h11:11']
        f1: ['tag36h11:12', 'tag36h11:13', 'tag36h11:14', 'tag36h11:15']
        f2: ['tag36h11:16', 'tag36h11:17', 'tag36h11:18', 'tag36h11:19']
    odometry: { via: ros2, type: odometry }
    imu: { via: ros2, type: imu }
    base: { via: ros2, type: twist }

followers:
  f1: { neighbors: { a: 3, b: 3, c: 2 }, sim: { pose: [2.2, 3.4, 0.3] } }
  f2: { neighbors: { a: 1, b: 1, c: 3 }, sim: { pose: [3.3, 3.6, 2.5] } }

sim: { duration: 120 }
expect: { arrival: 0.2, insideHull: 0.95, minClearance: 0 }
