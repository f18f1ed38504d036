"""Publishers and subscriptions that carry CDR bytes, for nodes that run in lock-step."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.qos import DurabilityPolicy, QoSCompatibility, QoSProfile, qos_check_compatible

from sail_core.topics import QUEUE_DEPTH, Topic


def qos(topic: Topic) -> Any:
    """Reliable, and bounded so that a stalled onlooker never holds up a run."""
    if topic.latched:
        return QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    return QoSProfile(depth=QUEUE_DEPTH)


def message_type(topic: Topic) -> Any:
    package, _, name = topic.type.split("/")
    return getattr(import_module(f"{package}.msg"), name)


class _ByHand(CallbackGroup):  # type: ignore[misc]
    """Keeps a subscription from the executor, so that the node's own loop can read it."""

    def can_execute(self, entity: Any) -> bool:
        return False


class Outlet:
    """A publisher, and the nodes that must hear it from its first message."""

    def __init__(self, node: Any, topic: Topic, listeners: Sequence[str]) -> None:
        self._node, self._listeners = node, listeners
        self.publisher = node.create_publisher(
            message_type(topic), topic.name, qos(topic), callback_group=_ByHand()
        )
        self.name: str = self.publisher.topic_name
        self.send = self.publisher.publish

    def missing(self, also: Sequence[str] = ()) -> str:
        """What is still to connect; empty once nothing is."""
        # Compare profiles as discovery reports them: a default and "infinite" differ otherwise.
        offers = self._node.get_publishers_info_by_topic(self.name)
        own = [info.qos_profile for info in offers if info.node_name == self._node.get_name()]
        if not own:
            return f"{self.name} to appear"
        able = [
            info.node_name
            for info in self._node.get_subscriptions_info_by_topic(self.name)
            if qos_check_compatible(own[0], info.qos_profile)[0] != QoSCompatibility.ERROR
        ]
        for listener in (*self._listeners, *also):
            if listener not in able:
                return f"{listener} to subscribe to {self.name}"
        # Discovery lists a subscription a moment before this publisher has matched it.
        if self.publisher.get_subscription_count() < len(able):
            return f"the subscriptions to {self.name} to match"
        return ""


class Inlet:
    """A subscription that the node reads when it is ready to, with no executor in between."""

    def __init__(self, node: Any, topic: Topic) -> None:
        self._node, self._type = node, message_type(topic)
        self._subscription = node.create_subscription(
            self._type, topic.name, print, qos(topic), callback_group=_ByHand(), raw=True
        )
        self.name: str = self._subscription.topic_name
        self._handle = self._subscription.handle
        self._wait_set = rclpy_implementation.WaitSet(1, 0, 0, 0, 0, 0, node.context.handle)

    def take(self) -> bytes | None:
        taken = self._handle.take_message(self._type, True)
        return None if taken is None else taken[0]

    def wait(self, seconds: float) -> bytes | None:
        self._wait_set.clear_entities()
        self._wait_set.add_subscription(self._handle)
        self._wait_set.wait(int(seconds * 1e9))
        return self.take()

    def connected(self) -> bool:
        return bool(self._subscription.get_publisher_count())

    def speakers(self) -> list[str]:
        """The nodes that publish here."""
        return [info.node_name for info in self._node.get_publishers_info_by_topic(self.name)]
