"""Publishers and subscriptions that carry CDR bytes, for nodes that have a loop of their own."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.qos import (
    DurabilityPolicy,
    QoSCompatibility,
    QoSProfile,
    ReliabilityPolicy,
    qos_check_compatible,
)

from sail_core.topics import QUEUE_DEPTH, Topic

NodeName = tuple[str, str]
"""A namespace and a name."""


def qos(topic: Topic) -> Any:
    """Reliable, and bounded so that a stalled onlooker never holds up a run."""
    if topic.latched:
        return QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    return QoSProfile(depth=QUEUE_DEPTH)


def message_type(topic: Topic) -> Any:
    package, _, name = topic.type.split("/")
    return getattr(import_module(f"{package}.msg"), name)


def role_topic(role: str) -> str:
    """A hidden topic, whose publisher is the node that plays this role under another name."""
    return f"_plays_{role}"


def publishers(node: Any, topic_name: str) -> list[NodeName]:
    """The nodes that publish on a topic, whose name has been resolved."""
    offers = node.get_publishers_info_by_topic(topic_name)
    return [(info.node_namespace, info.node_name) for info in offers]


def subscribers(node: Any, topic_name: str, kind: str) -> list[NodeName]:
    """The nodes that subscribe to a topic with this type, and can hear all of its publishers."""
    # Compare profiles as discovery reports them: a default and "infinite" differ otherwise.
    offers = [info.qos_profile for info in node.get_publishers_info_by_topic(topic_name)]
    return [
        (info.node_namespace, info.node_name)
        for info in node.get_subscriptions_info_by_topic(topic_name)
        if info.topic_type == kind
        and all(
            qos_check_compatible(offer, info.qos_profile)[0] != QoSCompatibility.ERROR
            for offer in offers
        )
    ]


class _ByHand(CallbackGroup):  # type: ignore[misc]
    """Keeps a subscription from the executor, so that the node's own loop can read it."""

    def can_execute(self, entity: Any) -> bool:
        return False


class Outlet:
    """A publisher, and the roles that must hear it from its first message.

    `listeners` are roles of our nodes. `externals` are those of the user's nodes, each with a
    topic that it publishes, by which it is known.
    """

    def __init__(
        self,
        node: Any,
        topic: Topic,
        listeners: Sequence[str] = (),
        externals: Sequence[tuple[str, Topic]] = (),
    ) -> None:
        self._node, self._type, self._listeners = node, topic.type, listeners
        self._externals = externals
        self.publisher = node.create_publisher(
            message_type(topic), topic.name, qos(topic), callback_group=_ByHand()
        )
        self.name: str = self.publisher.topic_name
        self.send = self.publisher.handle.publish_raw

    def copy_to(self, other: "Outlet") -> None:
        """Send each message there too."""
        own = self.send

        def send(data: bytes) -> None:
            own(data)
            other.send(data)

        self.send = send

    def missing(self) -> str:
        """What is still to connect; empty once nothing is."""
        node, namespace = self._node, self._node.get_namespace()
        if (namespace, node.get_name()) not in publishers(node, self.name):
            return f"{self.name} to appear"
        able = subscribers(node, self.name, self._type)
        for role in self._listeners:
            renamed = publishers(node, node.resolve_topic_name(role_topic(role)))
            if not any(name in able for name in renamed or [(namespace, role)]):
                return f"{role} to subscribe to {self.name}"
        # Each process discovers the others by itself, so the driver's view of them is not enough.
        for role, output in self._externals:
            if set(able).isdisjoint(publishers(node, node.resolve_topic_name(output.name))):
                return f"the external {role} to subscribe to {self.name}"
        # Discovery lists a subscription a moment before this publisher has matched it.
        if self.publisher.get_subscription_count() < len(able):
            return f"the subscriptions to {self.name} to match"
        return ""


class Inlet:
    """A subscription that the node reads when it is ready to, with no executor in between.

    In lock-step the next message must be stamped `due_s`, and each later one `period_s` on. A
    topic with no fixed period has its `due_s` set before each message.
    """

    repeats_start = False
    """Whether second 0 may come more than once."""
    last_s: int | None = None
    """The stamp of the last message that was taken in lock-step."""

    def __init__(
        self,
        node: Any,
        topic: Topic,
        due_s: int = 0,
        period_s: int = 1,
        *,
        best_effort: bool = False,
    ) -> None:
        """A subscription that is `best_effort` hears reliable publishers too."""
        profile = qos(topic)
        if best_effort:
            profile.reliability = ReliabilityPolicy.BEST_EFFORT
        self.due_s, self.period_s = due_s, period_s
        self._node, self._type = node, message_type(topic)
        self._subscription = node.create_subscription(
            self._type, topic.name, print, profile, callback_group=_ByHand(), raw=True
        )
        self.name: str = self._subscription.topic_name
        self._handle = self._subscription.handle
        self._wait_set = rclpy_implementation.WaitSet(1, 0, 0, 0, 0, 0, node.context.handle)
        self.count_publishers = self._handle.get_publisher_count

    def take(self) -> bytes | None:
        taken = self._handle.take_message(self._type, True)
        return None if taken is None else taken[0]

    def wait(self, seconds: float) -> bytes | None:
        self._wait_set.clear_entities()
        self._wait_set.add_subscription(self._handle)
        self._wait_set.wait(int(seconds * 1e9))
        return self.take()

    def connected(self) -> bool:
        return bool(self.count_publishers())

    def speakers(self) -> str:
        """The nodes that publish here, in words."""
        return " and ".join(sorted(name for _, name in publishers(self._node, self.name)))
