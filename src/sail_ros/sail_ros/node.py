"""The base of every node: parameters, a heartbeat, and an orderly start and end."""

import secrets
import signal
import sys
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions

from sail_core.errors import InputError, Status, one_line
from sail_core.signals import Interrupt
from sail_core.topics import Schedule
from sail_msgs.msg import Heartbeat
from sail_ros import network
from sail_ros.outcome import Outcome, note_outcome, noted_outcome, own_outcome_file
from sail_ros.parameters import flatten, read_parameters
from sail_ros.roster import members

HEARTBEAT, CONTROL, RECORDED = "_heartbeat", "_control", "_recorded"
"""Hidden topics: nodes to the supervisor, the supervisor to nodes, the recorder to the plant."""

TICK_S = 0.1
_LAST_RESORT_S = 4  # after a signal, until SIGALRM ends the process whatever it is doing


class GraphNode(ABC):
    """One process of the graph.

    The main thread does the node's work as a plain loop. A second thread serves the parameter
    services and the heartbeat. `clock_s` is wall time less any pause of this whole process, so
    that a node that was suspended does not blame the others for silence.
    """

    name: ClassVar[str]
    keys: ClassVar[tuple[str, ...]]
    """The scenario's sections and keys that this node declares, beside the common ones."""

    def __init__(self, arguments: Sequence[str], interrupt: Interrupt) -> None:
        parameters = read_parameters(self.name, arguments)
        self.scenario, self.options = parameters.scenario, parameters.options
        self.schedule, self.members = Schedule(self.scenario), members(self.scenario, self.options)
        self.interrupt, self.clock_s, self._ticked = interrupt, 0.0, time.monotonic()
        self.busy_since: float | None = None
        self.step, self.waiting_for = 0, ""

        network.join(self.options.network, parameters.domain)
        quiet = ["--ros-args", "--disable-external-lib-logs"]
        try:
            rclpy.init(
                args=[self.name, *parameters.ros_arguments, *quiet],
                signal_handler_options=SignalHandlerOptions.NO,
            )
        except RuntimeError as error:
            raise InputError(one_line(error)) from None
        self.ros = rclpy.create_node(self.name, enable_rosout=False)
        common = "name", "duration_s", "manager", "manager_period_s", "graph"
        declared = [p for p in flatten(self.scenario) if p[0].split(".")[0] in common + self.keys]
        for key, value, about in [*declared, *flatten(self.options)]:
            descriptor = ParameterDescriptor(description=about, read_only=True)
            self.ros.declare_parameter(key, value, descriptor, ignore_override=True)

        self.beat = Heartbeat(
            node=self.name, instance=secrets.randbits(32), scenario_digest=self.scenario.digest()
        )
        self._beat_lock, self._beaten_s = threading.Lock(), 0.0
        self._beats = self.ros.create_publisher(Heartbeat, self.beat_topic(), QoSProfile(depth=5))
        self.ros.create_timer(TICK_S, self._tick)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.ros)
        self._leaving = False
        self._thread = threading.Thread(target=self._spin, daemon=True)

    def beat_topic(self) -> str:
        return HEARTBEAT

    @abstractmethod
    def live(self) -> Outcome:
        """Do the node's work, until the run is over."""

    def run(self) -> int:
        """Live, leave the graph, and give the process's exit code."""
        self._thread.start()
        status, reason = self.live()
        if not status.flown_out:
            note_outcome(own_outcome_file(), (status, reason))
        if reason and own_outcome_file() is None:  # no launcher will say it
            print(f"{self.name}: {status}: {reason}", file=sys.stderr)
        signal.alarm(_LAST_RESORT_S)
        self._beats.wait_for_all_acked(Duration(seconds=0.3))
        self._leaving = True
        self._executor.wake()
        self._thread.join()
        self.ros.destroy_node()
        rclpy.shutdown()
        return self.exit_code(status)

    def exit_code(self, status: Status) -> int:
        return 0 if status.flown_out else status.exit_code

    def end_in_order_on_signal(self) -> None:
        """From here on a signal is only noted. Until here, it ends the process at once."""
        self.interrupt.then(lambda: signal.alarm(_LAST_RESORT_S))

    def interrupted(self) -> Outcome:
        """What a signal means: a failure if the launcher has seen one, and else an interruption."""
        noted = noted_outcome(own_outcome_file())
        return noted or (Status.INTERRUPTED, f"stopped by {self.interrupt.name}")

    def announce(self, phase: int | None = None, outcome: Outcome | None = None) -> None:
        """Send a heartbeat now."""
        with self._beat_lock:
            beat, since = self.beat, self.busy_since
            if phase is not None:
                beat.phase = phase
            if outcome is not None:
                beat.status, beat.reason = map(str, outcome)
            beat.step, beat.waiting_for = self.step, self.waiting_for
            beat.busy = 0.0 if since is None else self.clock_s - since
            self._beats.publish(beat)
            self._beaten_s = self.clock_s

    def on_tick(self) -> None:  # noqa: B027
        """Called ten times a second in the second thread."""

    def _tick(self) -> None:
        now = time.monotonic()
        self.clock_s += min(now - self._ticked, 10 * TICK_S)
        self._ticked = now
        self.on_tick()
        if self.clock_s - self._beaten_s > 2.5 * TICK_S:
            self.announce()

    def _spin(self) -> None:
        while not self._leaving:
            self._executor.spin_once()
