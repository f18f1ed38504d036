"""Include a flight in a launch file of your own, beside your own manager."""

import sys
from pathlib import Path

from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.actions import Node, PushRosNamespace, SetParameter
from launch_ros.substitutions import FindPackageShare


def generate_launch_description() -> LaunchDescription:
    flight = IncludeLaunchDescription(
        PathJoinSubstitution([FindPackageShare("sail_bringup"), "launch", "slew_10.launch.py"]),
        launch_arguments={"manager": "external"}.items(),
    )
    loopback = PathJoinSubstitution([FindPackageShare("sail_core"), "config/dds/loopback.xml"])
    manager = Node(
        executable=sys.executable,  # in a package of yours: package=..., executable=...
        arguments=[str(Path(__file__).with_name("external_manager.py"))],
        exec_name="my_manager",
        # Optional: it keeps this node off the network, as the flight's own nodes are.
        additional_env={"FASTRTPS_DEFAULT_PROFILES_FILE": loopback},
        output="screen",
    )
    group = [PushRosNamespace("sail"), SetParameter("use_sim_time", True), flight, manager]
    return LaunchDescription([GroupAction(group)])
