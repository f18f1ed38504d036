"""Our flight code, for any simulator: one call a second."""

import numpy as np

from sail_core.arrays import Floats
from sail_core.errors import InputError
from sail_core.manager import check_manager
from sail_core.scenario.schema import Scenario
from sail_core.sensors import Actuation, Sensors
from sail_engine.flight_code import FlightCode
from sail_models.commands import within_limits
from sail_models.readings import as_readings


class FlightSoftware:
    """A scenario's attitude controller, filter and manager, as both engines run them.

    It knows the scenario's nominal vehicle. `truth`, and faults of sensors and actuators, describe
    a plant, so here they are the caller's to simulate.
    """

    def __init__(self, scenario: Scenario) -> None:
        if not isinstance(scenario, Scenario):
            raise InputError(f"FlightSoftware takes what load_scenario gives, not {scenario!r:.60}")
        check_manager(scenario.manager, direct=True)
        self._scenario, self._code = scenario.nominal(), FlightCode(scenario)
        self._due_s, self._pulse_left, self._duty = 0, 0.0, 0.0
        self._amt_target: Floats = np.zeros(2)

    def step(self, sensors: Sensors) -> Actuation:
        """Answer one second's readings. Every second must come, once and in order, from 0.

        Bad readings raise `InputError` and change nothing, so that second can be given again.
        """
        code, time_s = self._code, self._due_s
        controller = code.controller
        controller.sense(as_readings(sensors, time_s, self._duty))
        self._due_s += 1
        if time_s == 0 or code.schedule.measures(time_s):
            self._amt_target, self._pulse_left = controller.believed.amt_position.copy(), 0.0
        if code.schedule.measures(time_s):
            answer = code.manage(code.filter.step(code.telemetry.measure(controller.believed)))
            if answer:
                command = within_limits(answer[0], self._scenario)
                self._amt_target, self._pulse_left = command.amt_position, command.rcd_pulse
        self._duty = min(max(self._pulse_left, -1.0), 1.0)
        self._pulse_left -= self._duty
        return Actuation(
            controller.command.wheel_torque.copy(), self._amt_target.copy(), self._duty
        )
