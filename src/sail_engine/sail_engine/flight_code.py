"""The ADCS, the filter and the manager together, as the graph has them in three nodes."""

from sail_adcs.controller import AttitudeController
from sail_adcs.telemetry import Telemetry
from sail_core.manager import ManagerHost
from sail_core.messages import Estimate, ManagerStatus, MomentumCommand
from sail_core.scenario.schema import Scenario
from sail_core.topics import Schedule
from sail_estimator.choice import build_filter


class FlightCode:
    def __init__(self, scenario: Scenario) -> None:
        self.schedule = Schedule(scenario)
        self.controller = AttitudeController(scenario.nominal())
        self.telemetry = Telemetry(scenario, self.controller)
        self.filter = build_filter(scenario)
        self._manager = None if scenario.manager == "none" else ManagerHost(scenario)

    def manage(self, estimate: Estimate) -> tuple[MomentumCommand, ManagerStatus] | None:
        """Without a command, the AMT is to stop and the RCDs are to stay off."""
        if self._manager and self.schedule.commands(estimate.time_s):
            return self._manager.step(estimate)
        return None
