"""What a publisher waits for before a run may start."""

import sys

from sail_ros import network

MANAGER = """
import time, rclpy
from sail_core import load_scenario, topics
from sail_msgs.msg import MomentumCommand, PlantState
from sail_ros.connections import Outlet
from sail_ros.parameters import GraphOptions
from sail_ros.roster import external_readers
rclpy.init()
manager, bridge, plant = map(rclpy.create_node, ("manager", "bridge", "my_plant"))
scenario, topic = load_scenario("hold_0", {"plant": "external"}), topics.MOMENTUM_COMMAND
outlet = Outlet(manager, topic, ["bridge"], external_readers(scenario, GraphOptions(), topic))
def reach(missing):
    while outlet.missing() != missing:
        time.sleep(0.02)
    print(outlet.publisher.get_subscription_count())
plant.create_publisher(PlantState, "state", 10)
bridge.create_subscription(MomentumCommand, "momentum_command", print, 10)
while not outlet.publisher.get_subscription_count():
    time.sleep(0.02)
reach("the external plant to subscribe to /momentum_command")
plant.create_subscription(MomentumCommand, "momentum_command", print, 10)
reach("")
"""


def test_a_manager_is_not_ready_until_it_has_matched_an_external_plant(start):
    """Its first command would otherwise reach the bridge alone, and the plant wait for ever."""
    claim = network.DomainClaim(None)
    manager = start(
        sys.executable, "-c", MANAGER, env=network.environment("loopback", claim.domain)
    )
    assert manager.ends(0, 120).out.split() == ["1", "2"]
    claim.release()
