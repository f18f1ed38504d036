"""The node around any manager class."""

from typing import ClassVar, NoReturn

from sail_core import topics
from sail_core.manager import ManagerHost
from sail_core.messages import Estimate
from sail_ros import wire
from sail_ros.diagnostics import solver_health
from sail_ros.worker import Worker

VEHICLE_KEYS = ("maneuver", "vehicle", "wheels", "amt", "rcd", "sail", "optics", "srp", "adcs")


class ManagerNode(Worker):
    name = "manager"
    keys: ClassVar[tuple[str, ...]] = (*VEHICLE_KEYS, "manager_options")

    def prepare(self) -> None:
        self._estimates = self.inlet(topics.ESTIMATE)
        self._commands = self.outlet(topics.MOMENTUM_COMMAND, "plant", "player")
        self._statuses = self.outlet(topics.MANAGER_STATUS)
        self._diagnostics = self.outlet(topics.DIAGNOSTICS)
        self._host = ManagerHost(self.scenario)

    def work(self) -> NoReturn:
        while True:
            estimate = wire.decode(Estimate, self.receive(self._estimates))
            self.step = estimate.time_s
            if self.schedule.commands(self.step):
                command, status = self._host.step(estimate)
                self._commands.send(wire.encode(command))
                self._statuses.send(wire.encode(status))
                self._diagnostics.send(wire.encode(solver_health(status)))
