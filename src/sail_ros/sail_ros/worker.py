"""A node that does one job in lock-step, under the supervisor."""

import time
import traceback
from abc import abstractmethod
from collections.abc import Callable
from typing import Any

from sail_core import topics
from sail_core.errors import InputError, RunError, Status, one_line
from sail_core.signals import Interrupt
from sail_core.topics import Topic
from sail_msgs.msg import Heartbeat
from sail_ros import wire
from sail_ros.connections import Inlet, Outlet
from sail_ros.node import CONTROL, OWN_DIAGNOSTICS, TICK_S, GraphNode, supervision_qos
from sail_ros.outcome import Outcome
from sail_ros.parameters import Parameters
from sail_ros.roster import external_readers, relays

_LAST_LOG_S = 0.3  # for an error to reach `/rosout` before its node is gone
_GRACE_S = 2.0  # after a signal, for the supervisor to end the run in order


class Stopped(Exception):
    """The run is over, for a reason that lies outside this node."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome[1])
        self.outcome = outcome


class Worker(GraphNode):
    """A node that the supervisor starts and stops. Subclasses give `prepare` and `work`."""

    needs_supervisor = True

    def __init__(self, parameters: Parameters, interrupt: Interrupt) -> None:
        super().__init__(parameters, interrupt)
        self.control: Any = None
        self.relays = relays(self.scenario, self.options)
        self._heard_s, self._alone = 0.0, False
        self._conditions: list[Callable[[], str]] = []
        self.ros.create_subscription(Heartbeat, CONTROL, self._on_control, supervision_qos(5))

    @abstractmethod
    def prepare(self) -> None:
        """Make the connections, and load or compile whatever the work needs."""

    @abstractmethod
    def work(self) -> Outcome:
        """Loop. Only a node that can end the run returns; the others leave by `Stopped`."""

    def outlet(self, topic: Topic, *listeners: str) -> Outlet:
        """Publish a topic. The run waits for the recorder, and for listeners that it has."""
        if topic in (topics.CLOCK, topics.DIAGNOSTICS):
            # The whole domain shares these, so the recorder learns of them in other ways.
            outlet = Outlet(self.ros, topic)
            if topic is topics.DIAGNOSTICS and "recorder" in self.members:
                outlet.copy_to(self.outlet(OWN_DIAGNOSTICS))
            return outlet
        expected = [name for name in (*listeners, "recorder") if name in self.members]
        outlet = Outlet(
            self.ros, topic, expected, external_readers(self.scenario, self.options, topic)
        )
        self.require(outlet.missing)
        return outlet

    def subscribe(self, topic: Topic, source: Topic | None = None) -> Inlet:
        """Subscribe to a topic, or to the `source` that is a copy of it."""
        period_s = self.scenario.manager_period_s
        if topic in (topics.MEASUREMENT, topics.ESTIMATE, topics.ROLL_OFFSET, topics.NAVIGATION):
            return Inlet(self.ros, source or topic, period_s, period_s)
        return Inlet(self.ros, source or topic)

    def inlet(self, topic: Topic) -> Inlet:
        """Subscribe to a topic, or to its checked copy. The run waits for its publisher."""
        inlet = self.subscribe(topic, self.relays.get(topic))
        self.require(lambda: "" if inlet.connected() else f"a publisher of {inlet.name}")
        return inlet

    def require(self, missing: Callable[[], str]) -> None:
        """Hold the start until `missing` has nothing to report."""
        self._conditions.append(missing)

    def reaches_a_period(self) -> bool:
        """Whether the run is long enough for a measurement, an estimate and a command."""
        return self.scenario.duration_s >= self.scenario.manager_period_s

    def receive(self, inlet: Inlet, patience_s: float | None = None, sender: str = "") -> bytes:
        """Block for the next message in lock-step. One out of turn would shift the loop."""
        data, due_s = self.await_message(inlet, patience_s, sender), inlet.due_s
        began_s = self.clock_s
        while inlet.repeats_start and inlet.last_s == 0 and wire.stamp_of(data) == (0, 0):
            if self.clock_s - began_s > self.scenario.graph.timeout_s:
                break
            data = self.await_message(inlet, patience_s, sender)
        if inlet.count_publishers() > 1:
            raise RunError(
                f"{self.name} refused {inlet.name} at {due_s} s: it has a second publisher "
                f"({inlet.speakers()} publish it)"
            )
        if (stamp := wire.stamp_of(data)) != (due_s, 0):
            raise RunError(
                f"{self.name} refused a message on {inlet.name} stamped "
                f"{stamp[0] + stamp[1] / 1e9:.12g} s: the step is {due_s} s"
            )
        inlet.last_s, inlet.due_s = due_s, due_s + inlet.period_s
        return data

    def await_message(
        self, inlet: Inlet, patience_s: float | None = None, sender: str = ""
    ) -> bytes:
        """Block for the next message, whatever it is."""
        self.busy_since, began_s = None, self.clock_s
        while (data := inlet.wait(TICK_S / 2)) is None:
            self.check()
            if patience_s is not None and self.clock_s - began_s > patience_s:
                raise RunError(
                    f"{sender} sent nothing on {inlet.name} for {patience_s:g} s, "
                    f"at {self.step} s of the run"
                )
        self.busy_since = self.clock_s
        return data

    def pause(self, seconds: float) -> None:
        self.busy_since = None
        self.check()
        self.sleep(seconds)
        self.busy_since = self.clock_s

    def check(self) -> None:
        """Raise `Stopped` if this node should leave."""
        control, limits = self.control, self.scenario.graph
        if control is not None and control.phase == Heartbeat.ENDED:
            raise Stopped((Status(control.status), control.reason))
        grace_s = 0.0 if control is None else _GRACE_S
        if self.interrupt and time.monotonic() - self.interrupt.since > grace_s:
            raise Stopped(self.interrupted())
        if control is not None and self.clock_s - self._heard_s > limits.timeout_s:
            raise Stopped((Status.FAILED, f"supervisor has been silent for {limits.timeout_s:g} s"))
        if control is None and self.needs_supervisor and self.clock_s > limits.startup_timeout_s:
            raise Stopped((Status.FAILED, "supervisor never appeared"))

    def on_tick(self) -> None:
        if self.interrupt and not self.beat.status:
            self.announce(outcome=self.interrupted())

    def live(self) -> Outcome:
        try:
            outcome = self._attempt()
            if outcome[0] == Status.FAILED:
                self.log_error(outcome[1])
            self.announce(Heartbeat.ENDED, outcome)
            if self._alone:
                time.sleep(_LAST_LOG_S)
                return outcome
            # Stay until released: a message may still have to be sent again.
            while True:
                self.pause(TICK_S / 5)
        except Stopped as stopped:
            self.abandon(stopped.outcome)
            return stopped.outcome

    def starts_alone(self) -> bool:
        """Whether to begin the work now, with no supervisor."""
        return False

    def abandon(self, outcome: Outcome) -> None:
        """Called once the run is over, however far this node has come."""

    def _attempt(self) -> Outcome:
        try:
            self.announce()
            self.prepare()
            self.end_in_order_on_signal()
            self._await_start()
            return self.work()
        except Stopped:
            raise
        except (InputError, RunError) as error:
            return Status.FAILED, str(error)
        except Exception as error:
            traceback.print_exc()
            return Status.FAILED, f"{self.name} raised {one_line(error)}"

    def _await_start(self) -> None:
        while self.control is None or self.control.phase != Heartbeat.RUNNING:
            if self.starts_alone():
                self._alone = True
                break
            self.waiting_for = next(filter(None, (missing() for missing in self._conditions)), "")
            phase = Heartbeat.STARTING if self.waiting_for else Heartbeat.READY
            if phase != self.beat.phase:
                self.announce(phase)
            self.pause(TICK_S / 4)
        self.waiting_for = ""
        self.announce(Heartbeat.RUNNING)

    def _on_control(self, control: Any) -> None:
        if not self._alone:
            self.control, self._heard_s = control, self.clock_s
            self.wake()
