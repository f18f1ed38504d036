"""The yardstick for the graph: bare round trips between two rclpy processes, on loopback."""

import subprocess
import sys
import time

from sail_ros import network


def round_trip_seconds(count: int = 60000) -> float:
    """The time for `count` round trips, without start-up or discovery."""
    claim = network.DomainClaim(None)
    command = [sys.executable, __file__, str(claim.domain), str(count)]
    with subprocess.Popen([*command, "echo"]) as echo:
        try:
            return float(subprocess.check_output([*command, "ping"], timeout=900))
        finally:
            echo.kill()
            claim.release()


def _node(domain: int, count: int, role: str) -> None:
    network.join("loopback", domain)
    import rclpy
    from rclpy.executors import SingleThreadedExecutor
    from std_msgs.msg import UInt32

    rclpy.init(args=[role, "--ros-args", "--disable-external-lib-logs"])
    node, executor = rclpy.create_node(role), SingleThreadedExecutor()
    executor.add_node(node)
    publisher = node.create_publisher(UInt32, role, 10)
    heard = 0

    def answer(message: UInt32) -> None:
        nonlocal heard
        heard += 1
        publisher.publish(message)

    node.create_subscription(UInt32, "echo" if role == "ping" else "ping", answer, 10)
    if role == "echo":
        executor.spin()
    while not publisher.get_subscription_count():
        time.sleep(0.05)
    time.sleep(1.0)  # for the other direction to match
    began = time.perf_counter()
    publisher.publish(UInt32())
    while heard < count:
        executor.spin_once()
    print(time.perf_counter() - began)


if __name__ == "__main__":
    _node(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
