"""The closed loop in one process: the graph's classes and kernels, called in the graph's order."""

from collections.abc import Iterator

from sail_adcs.controller import Adcs, control, control_on_sensors
from sail_analysis.batch import Batch
from sail_core.errors import RunError, Status
from sail_core.messages import PlantState, RunResult, SensorReadings, SrpTruth
from sail_core.scenario.schema import Scenario
from sail_dynamics.choice import build_plant
from sail_dynamics.judge import FLYING, verdict_on
from sail_dynamics.plant import Plant, World, advance
from sail_engine.flight_code import FlightCode
from sail_engine.tape import Tape, blank_tape, cut_tape, record
from sail_models.compiled import kernel


@kernel
def _answer(
    adcs: Adcs, tape: Tape, state: PlantState, truth: SrpTruth, readings: SensorReadings
) -> None:
    if len(tape.readings):
        control_on_sensors(adcs, readings)
    else:
        control(adcs, state)
    record(tape, state, truth, readings, adcs.loop[0].command)


@kernel
def _fly(world: World, adcs: Adcs, tape: Tape, first_s: int, last_s: int) -> int:
    """The 1 Hz loop on the built-in plant, until `last_s` or a verdict."""
    vehicle, command, verdict = world.vehicle[0], adcs.loop[0].command, FLYING
    for time_s in range(first_s, last_s + 1):
        if time_s > 0:
            verdict = advance(world, command)
        if verdict == FLYING:
            _answer(adcs, tape, vehicle.state, vehicle.truth, vehicle.sensors.readings)
            verdict = verdict_on(vehicle.judge, vehicle.state, command)
        if verdict != FLYING:
            break
    return verdict


class ClosedLoop:
    """`result` is set once `batches` has run out."""

    def __init__(self, scenario: Scenario) -> None:
        self.result: RunResult | None = None
        self._period_s = scenario.manager_period_s
        self._plant, self._code = build_plant(scenario), FlightCode(scenario)
        senses = self._code.schedule.senses
        self._known = self._code.controller.believed if senses else self._plant.state

    def batches(self, length_s: int) -> Iterator[Batch]:
        """Fly the scenario, and hand over what happened in each stretch of `length_s`."""
        next_s = 0
        while self.result is None:
            tape, batch = blank_tape(length_s, self._code.schedule.senses)
            end_s = next_s + length_s
            while self.result is None and next_s < end_s:
                last_s = min(next_s + -next_s % self._period_s, end_s - 1)
                try:
                    verdict = self._fly(tape, next_s, last_s)
                    if self._plant.time_s == last_s and self._code.schedule.measures(last_s):
                        self._decide(batch)
                    if verdict != FLYING:
                        self.result = self._plant.result(verdict)
                except RunError as error:
                    self.result = RunResult(self._plant.time_s, Status.FAILED, str(error))
                next_s = last_s + 1
            yield cut_tape(tape, batch)

    def _fly(self, tape: Tape, first_s: int, last_s: int) -> int:
        plant, controller, verdict = self._plant, self._code.controller, FLYING
        if isinstance(plant, Plant):
            plant.make_ready(last_s)
            return _fly(plant.world, controller.adcs, tape, first_s, last_s)
        for time_s in range(first_s, last_s + 1):  # the same loop, around a plant in Python
            if time_s > 0:
                verdict = plant.advance(controller.command)
            if verdict == FLYING:
                _answer(controller.adcs, tape, plant.state, plant.truth, plant.readings)
                verdict = plant.judge(controller.command)
            if verdict != FLYING:
                break
        return verdict

    def _decide(self, batch: Batch) -> None:
        code = self._code
        batch.measurements.append(code.telemetry.measure(self._known))
        batch.estimates.append(code.filter.step(batch.measurements[-1]))
        if answer := code.manage(batch.estimates[-1]):
            batch.commands.append(answer[0])
            batch.statuses.append(answer[1])
            self._plant.command(answer[0])
        else:
            self._plant.hold()
