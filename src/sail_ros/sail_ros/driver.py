"""The node that drives simulated time and takes the manager's commands: the plant, or a player."""

import math
import sys

from sail_core import topics
from sail_core.errors import RunError, Status
from sail_core.messages import MomentumCommand
from sail_core.signals import Interrupt
from sail_ros import wire
from sail_ros.connections import Inlet
from sail_ros.node import TICK_S
from sail_ros.outcome import Outcome
from sail_ros.pacing import FACTOR, Pacer
from sail_ros.parameters import Parameters
from sail_ros.worker import Worker

_SUPERVISOR_FIRST_S = 1.0


class Driver(Worker):
    settable = (FACTOR,)
    _commands: Inlet

    def __init__(self, parameters: Parameters, interrupt: Interrupt) -> None:
        super().__init__(parameters, interrupt)
        factor, paused = self.options.real_time_factor, self.options.paused
        self._pacer = Pacer(self.ros, factor, paused, self.scenario.manager_period_s)

    def listen_to_manager(self) -> None:
        commands = self._commands = Inlet(self.ros, topics.MOMENTUM_COMMAND)
        wanted = f"a manager that publishes {topics.MOMENTUM_COMMAND.type} on {commands.name}"
        self.require(lambda: "" if commands.connected() else f"{wanted}, reliably")

    def halted(self) -> Outcome | None:
        """Why time must stop before the end, if it must."""
        if self.control.status:
            return Status(self.control.status), self.control.reason
        return self.interrupted() if self.interrupt else None

    def pace(self, time_s: int) -> None:
        """Wait until this second is due, or the run is halted."""
        said = False
        while (left_s := self._pacer.wait_s(time_s)) and not self.halted():
            if left_s == math.inf and not said:
                services = map(self.ros.resolve_service_name, ("resume", "step"))
                print(f"paused at {self.step} s: call {' or '.join(services)}", file=sys.stderr)
            said = left_s == math.inf
            self.pause(min(left_s, TICK_S / 2))

    def patience_s(self) -> float:
        """Long enough that the supervisor, who knows more, names a silent node first."""
        return 2 * self.scenario.graph.timeout_s

    def receive_command(self, time_s: int) -> MomentumCommand:
        """The manager's answer for this step."""
        patience_s = self.patience_s()
        if self.scenario.manager == "external":  # which the supervisor does not watch
            patience_s = self.scenario.graph.timeout_s + _SUPERVISOR_FIRST_S
        while True:
            data = self.await_message(self._commands, patience_s, "the manager")
            if self._commands.count_publishers() > 1:
                raise RunError(
                    f"refused the momentum command at {time_s} s: there is a second manager "
                    f"({self._commands.speakers()} publish {self._commands.name})"
                )
            seconds, nanoseconds = wire.stamp_of(data)
            if (seconds, nanoseconds) == (time_s, 0):
                return wire.decode(MomentumCommand, data)
            # An external manager cannot know that a fault has silenced it.
            if not (seconds < time_s and self.schedule.silent(seconds)):
                raise RunError(
                    f"refused a momentum command stamped {seconds + nanoseconds / 1e9:.12g} s: "
                    f"the step is {time_s} s; copy the estimate's stamp"
                )
