<?xml version="1.0"?>
<package format="3">
  <name>corral</name>
  <version>0.2.0</version>
  <description>Containment control for robot swarms</description>
  <maintainer email="maintainers@corral.invalid">The Corral maintainers</maintainer>
  <license>MIT</license>

  <!-- Node 20.20.2 or later and rclnodejs are needed too. rosdep's Node is too old. -->
  <buildtool_depend>ament_cmake</buildtool_depend>

  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
