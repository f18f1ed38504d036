"""The node that drives simulated time and takes the manager's commands: the plant, or a player."""

import time

from sail_core import topics
from sail_core.errors import RunError, Status
from sail_core.messages import MomentumCommand
from sail_ros import wire
from sail_ros.connections import Inlet
from sail_ros.node import TICK_S
from sail_ros.outcome import Outcome
from sail_ros.worker import Worker

_MAX_LAG_S = 0.5


class Driver(Worker):
    _commands: Inlet
    _origin: float | None = None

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
        """Wait until this second is due. Time lost in a stall is not made up."""
        factor, now = self.options.real_time_factor, time.monotonic()
        if not factor:
            return
        if self._origin is None or now - self._origin - time_s / factor > _MAX_LAG_S:
            self._origin = now - time_s / factor
        while (left := self._origin + time_s / factor - time.monotonic()) > 0 and not self.halted():
            self.pause(min(left, TICK_S))

    def patience_s(self) -> float:
        """Long enough that the supervisor, who knows more, names a silent node first."""
        return 2 * self.scenario.graph.timeout_s

    def receive_command(self, time_s: int) -> MomentumCommand:
        """The manager's answer for this step."""
        external = self.scenario.manager == "external"
        patience_s = self.scenario.graph.timeout_s if external else self.patience_s()
        while True:
            data = self.receive(self._commands, patience_s, "the manager")
            if self.ros.count_publishers(self._commands.name) > 1:
                raise RunError(
                    f"refused the momentum command at {time_s} s: there is a second manager "
                    f"({' and '.join(sorted(self._commands.speakers()))} publish "
                    f"{self._commands.name})"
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
