"""The attitude controller and its telemetry as a node."""

from collections.abc import Callable
from functools import partial
from typing import NoReturn

from sail_adcs.controller import AttitudeController
from sail_adcs.telemetry import Telemetry
from sail_core import topics
from sail_core.arrays import bytes_of
from sail_core.messages import PlantState, SensorReadings
from sail_ros import wire
from sail_ros.diagnostics import wheel_margin
from sail_ros.manager_node import VEHICLE_KEYS
from sail_ros.worker import Worker


class AdcsNode(Worker):
    name = "adcs"
    keys = (*VEHICLE_KEYS, "seed", "sensors", "faults")

    def prepare(self) -> None:
        self._inputs = self.inlet(topics.SENSORS if self.schedule.senses else topics.STATE)
        self._commands = self.outlet(topics.WHEEL_COMMAND, "plant")
        self._measurements = self.outlet(topics.MEASUREMENT, "estimator")
        self._diagnostics = self.outlet(topics.DIAGNOSTICS)

        rehearsal = AttitudeController(self.scenario.nominal())
        _, answer, state = self._wiring(rehearsal)
        answer()
        Telemetry(self.scenario, rehearsal).measure(state)

    def _wiring(
        self, controller: AttitudeController
    ) -> tuple[memoryview, Callable[[], None], PlantState]:
        """Where an input goes, what answers it, and the state that the controller then knows."""
        if self.schedule.senses:
            readings = SensorReadings.new()
            return bytes_of(readings), partial(controller.sense, readings), controller.believed
        state = PlantState.new()
        return bytes_of(state), partial(controller.step, state), state

    def work(self) -> NoReturn:
        controller = AttitudeController(self.scenario.nominal())
        telemetry, command = Telemetry(self.scenario, controller), bytes_of(controller.command)
        its_bytes, answer, state = self._wiring(controller)
        payload = slice(len(wire.HEADER), len(wire.HEADER) + len(its_bytes))
        while True:
            its_bytes[:] = self.receive(self._inputs)[payload]
            answer()
            self._commands.send(wire.HEADER + command)
            if self.schedule.measures(self.step):
                measurement = telemetry.measure(state)
                self._measurements.send(wire.encode(measurement))
                self._diagnostics.send(wire.encode(wheel_margin(self.scenario, measurement)))
            self.step += 1


NODE = AdcsNode
