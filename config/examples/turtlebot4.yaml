# Five TurtleBot 4s. Three leaders are driven by Nav2 or by hand and localised by AMCL on one map;
# two followers see AprilTags on them through apriltag_ros, and need no starting pose.
# Each robot is set up with its id as its namespace, which also holds its tf. The stock camera and
# the defaults of apriltag_ros do not suit: see docs/ros2.md.
version: 1
name: turtlebot4
rate: 20
leaderModel: constant-velocity
link: ros2

# A Create 3 can be swamped by the discovery of other robots. To spare it, give each robot a domain
# of its own, as set on the robot; only the Corral nodes then meet, in the link's.
ros2:
  domain: { a: 11, b: 12, c: 13, f1: 14, f2: 15 }
  linkDomain: 10

leaders:
  a:
    radius: 0.175
    devices: &amcl
      pose: { via: ros2, type: position, topic: amcl_pose, message: PoseWithCovarianceStamped }
    sim: { route: { speed: 0.05, waypoints: [[0, 0], [4, 0]] } }
  b:
    radius: 0.175
    devices: *amcl
    sim: { route: { speed: 0.05, waypoints: [[0, 3], [4, 3]] } }
  c:
    radius: 0.175
    devices: *amcl
    sim: { route: { speed: 0.05, waypoints: [[3, 1.5], [7, 1.5]] } }

defaults:
  robot: { preset: turtlebot4 }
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
    # A Create 3 stops by itself 0.5 s after its last command; the guard is quicker.
    base: { via: ros2, type: twist }

followers:
  f1: { neighbors: { a: 3, b: 1, c: 2 }, sim: { pose: [-1.5, 1.0, 0.3] } }
  f2: { neighbors: { a: 1, b: 3, c: 2 }, sim: { pose: [-1.5, 2.0, 2.5] } }

sim: { duration: 80 }
expect: { after: 50, rmsError: 0.1, minClearance: 0 }
