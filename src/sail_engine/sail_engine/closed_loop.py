"""The closed loop in one process: the graph's classes and kernels, called in the graph's order."""

from collections.abc import Iterator

from sail_adcs.controller import Adcs, AttitudeController, control
from sail_adcs.telemetry import Telemetry
from sail_analysis.batch import Batch
from sail_core.errors import RunError, Status
from sail_core.manager import ManagerHost
from sail_core.messages import RunResult
from sail_core.scenario.schema import Scenario
from sail_core.topics import Schedule
from sail_dynamics.judge import FLYING, verdict_on
from sail_dynamics.plant import Plant, World, advance
from sail_engine.tape import Tape, blank_tape, cut_tape, is_full, record
from sail_estimator.choice import build_filter
from sail_models.compiled import kernel


@kernel
def _fly(world: World, adcs: Adcs, tape: Tape, first_s: int, last_s: int) -> tuple[int, bool]:
    """The 1 Hz loop, until `last_s`, a verdict or a full tape. Says if the last step was flown."""
    vehicle, command = world.vehicle, adcs.loop.command
    for time_s in range(first_s, last_s + 1):
        if is_full(tape):
            break
        verdict = advance(world, command) if time_s > 0 else FLYING
        if verdict != FLYING:
            return verdict, False
        control(adcs, vehicle.state)
        record(tape, vehicle.state, vehicle.truth, command)
        verdict = verdict_on(vehicle.judge, vehicle.state, command)
        if verdict != FLYING:
            return verdict, True
    return FLYING, True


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
        plant, next_s = self._plant, 0
        while self.result is None:
            tape, batch = blank_tape(length_s)
            while self.result is None and not is_full(tape):
                decision_s = next_s + -next_s % self._period_s
                verdict, flown = _fly(plant.world, self._controller.adcs, tape, next_s, decision_s)
                time_s = plant.time_s
                next_s = time_s + 1
                try:
                    if flown and self._schedule.measures(time_s):
                        self._decide(batch)
                    if verdict != FLYING:
                        self.result = plant.result(verdict)
                except RunError as error:
                    self.result = RunResult(time_s, Status.FAILED, str(error))
            yield cut_tape(tape, batch)

    def _decide(self, batch: Batch) -> None:
        measurement = self._telemetry.measure(self._plant.state)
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
