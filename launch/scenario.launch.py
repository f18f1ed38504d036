"""Fly a scenario of your own: `scenario:=FILE`. `--show-args` describes the arguments."""

from launch import LaunchDescription

from sail_bringup.launching import flight_description


def generate_launch_description() -> LaunchDescription:
    return flight_description()
