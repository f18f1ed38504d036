"""A momentum manager as a ROS node of its own. It needs rclpy and sail_msgs, and nothing else."""

from contextlib import suppress

import rclpy
from rclpy.executors import ExternalShutdownException

from sail_msgs.msg import Estimate, MomentumCommand

rclpy.init()
node = rclpy.create_node("my_manager")
commands = node.create_publisher(MomentumCommand, "momentum_command", 10)


def answer(estimate: Estimate) -> None:
    torque_b = -estimate.disturbance_b - estimate.momentum_b / 800
    thrust = estimate.srp_force_b[2] / 2
    position = [min(max(arm / thrust, -0.29), 0.29) for arm in (-torque_b[1], torque_b[0])]
    commands.publish(MomentumCommand(stamp=estimate.stamp, amt_position=position, rcd_pulse=0.0))


node.create_subscription(Estimate, "estimate", answer, 10)
with suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(node)
