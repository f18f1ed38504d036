"""Publish a recorded run on a live graph: `run:=DIR`. `--show-args` describes the arguments."""

from launch import LaunchDescription

from sail_bringup.launching import replay_description


def generate_launch_description() -> LaunchDescription:
    return replay_description()
