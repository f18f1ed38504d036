<?xml version="1.0"?>
<package format="3">
  <name>sail_ros</name>
  <version>0.2.0</version>
  <description>What nodes share: connections, the network, parameters and the wire format.</description>
  <maintainer email="maintainers@example.org">The project's maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>ament_cmake_python</buildtool_depend>
  <exec_depend>sail_core</exec_depend>
  <exec_depend>sail_msgs</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
