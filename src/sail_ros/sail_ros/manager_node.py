"""The node around any manager class, shipped or a user's."""

from typing import NoReturn

from sail_core import topics
from sail_core.manager import MANAGERS, ManagerHost
from sail_core.messages import Estimate, blank
from sail_core.scenario.schema import TRUTH_SECTIONS
from sail_ros import wire
from sail_ros.diagnostics import solver_health
from sail_ros.worker import Worker

VEHICLE_KEYS = ("maneuver", *TRUTH_SECTIONS, "adcs")


class ManagerNode(Worker):
    name = "manager"
    keys = (*VEHICLE_KEYS, "baseline", "mpc", "preview", "manager_options")

    def prepare(self) -> None:
        self._estimates = self.inlet(topics.ESTIMATE)
        self._commands = self.outlet(topics.MOMENTUM_COMMAND, "plant", "player")
        self._statuses = self.outlet(topics.MANAGER_STATUS)
        self._diagnostics = self.outlet(topics.DIAGNOSTICS)
        self._host = ManagerHost(self.scenario)
        slow = getattr(MANAGERS.find(self.scenario.manager), "slow_first_step", False)
        if slow and self.reaches_a_period():  # take that step on a spare, before the run is timed
            ManagerHost(self.scenario).step(blank(Estimate))

    def work(self) -> NoReturn:
        while True:
            estimate = wire.decode(Estimate, self.receive(self._estimates))
            self.step = estimate.time_s
            if self.schedule.commands(self.step):
                command, status = self._host.step(estimate)
                self._commands.send(wire.encode(command))
                self._statuses.send(wire.encode(status))
                self._diagnostics.send(wire.encode(solver_health(status)))


NODE = ManagerNode
