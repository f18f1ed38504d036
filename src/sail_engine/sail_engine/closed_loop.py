"""The closed loop in one process: the graph's classes and kernels, called in the graph's order."""

from collections.abc import Iterator

import numpy as np

from sail_adcs.controller import AttitudeController, control
from sail_adcs.telemetry import Telemetry
from sail_analysis.batch import Batch
from sail_core.arrays import Floats, Records
from sail_core.errors import RunError, Status
from sail_core.manager import ManagerHost
from sail_core.messages import PLANT_STATE, SRP_TRUTH, WHEEL_COMMAND, RunResult
from sail_core.scenario.schema import Scenario
from sail_core.topics import Schedule
from sail_dynamics.plant import FLYING, Plant, advance, judge
from sail_estimator.choice import build_filter
from sail_models.compiled import kernel

_RECORDED = PLANT_STATE, WHEEL_COMMAND, SRP_TRUTH


class ClosedLoop:
    """`result` is set once `batches` has run out."""

    def __init__(self, scenario: Scenario) -> None:
        self.result: RunResult | None = None
        self._period_s, self._schedule = scenario.manager_period_s, Schedule(scenario)
        self._plant = Plant(scenario)
        self._controller = AttitudeController(scenario.nominal())
        self._telemetry = Telemetry(scenario, self._controller)
        self._filter = build_filter(scenario)
        self._manager = None if scenario.manager == "none" else ManagerHost(scenario)

    def batches(self, length_s: int) -> Iterator[Batch]:
        """Fly the scenario, and hand over what happened in each stretch of `length_s`."""
        plant, controller = self._plant, self._controller
        kernels = plant.data, plant.mesh, plant.faults, controller.data, controller.legs
        time_s = 0  # of the next state
        while self.result is None:
            states, commands, truths = (np.empty(length_s, kind) for kind in _RECORDED)
            outputs, filled = (states, commands, truths), np.zeros(2, int)
            batch = Batch(*outputs)
            while self.result is None and filled[0] < length_s:
                decision_s = time_s + -time_s % self._period_s
                verdict, stepped = _fly(*kernels, time_s, decision_s, *outputs, filled)
                time_s = plant.time_s + 1
                try:
                    if stepped and self._schedule.measures(plant.time_s):
                        self._decide(batch)
                    if verdict != FLYING:
                        self.result = plant.result(verdict)
                except RunError as error:
                    self.result = RunResult(plant.time_s, Status.FAILED, str(error))
            batch.states, batch.wheel_commands = states[: filled[0]], commands[: filled[0]]
            batch.truths = truths[: filled[1]]
            yield batch

    def _decide(self, batch: Batch) -> None:
        measurement = self._telemetry.measure(self._plant.state[0])
        batch.measurements.append(measurement)
        estimate = self._filter.step(measurement)
        batch.estimates.append(estimate)
        if self._manager and self._schedule.commands(estimate.time_s):
            command, status = self._manager.step(estimate)
            batch.commands.append(command)
            batch.statuses.append(status)
            self._plant.command(command)
        else:
            self._plant.hold()


@kernel
def _fly(
    plant: Records,
    mesh: Floats,
    faults: Floats,
    controller: Records,
    legs: Floats,
    first_s: int,
    last_s: int,
    states: Records,
    commands: Records,
    truths: Records,
    filled: Records,
) -> tuple[int, bool]:
    """Record states until `last_s`, a verdict or full arrays. Says if the last step was flown."""
    for time_s in range(first_s, last_s + 1):
        row = filled[0]
        if row == len(states):
            break
        if time_s > 0:
            verdict = advance(plant, mesh, faults, controller[0]["command"])
            if verdict != FLYING:
                return verdict, False
        states[row] = plant[0]["state"]
        if plant[0]["truth"]["time_s"] == time_s:
            truths[filled[1]] = plant[0]["truth"]
            filled[1] += 1
        control(controller, legs, states[row])
        commands[row] = controller[0]["command"]
        filled[0] += 1
        verdict = judge(plant, commands[row])
        if verdict != FLYING:
            return verdict, True
    return FLYING, True
