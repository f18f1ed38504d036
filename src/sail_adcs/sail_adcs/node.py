"""The attitude controller and its telemetry as a node."""

from typing import NoReturn

from sail_adcs.controller import AttitudeController
from sail_adcs.telemetry import Telemetry
from sail_core import topics
from sail_core.arrays import bytes_of
from sail_core.errors import RunError
from sail_core.messages import PlantState
from sail_ros import wire
from sail_ros.diagnostics import wheel_margin
from sail_ros.manager_node import VEHICLE_KEYS
from sail_ros.worker import Worker


class AdcsNode(Worker):
    name = "adcs"
    keys = (*VEHICLE_KEYS, "seed", "sensors", "faults")

    def prepare(self) -> None:
        self._states = self.inlet(topics.STATE)
        self._commands = self.outlet(topics.WHEEL_COMMAND, "plant")
        self._measurements = self.outlet(topics.MEASUREMENT, "estimator")
        self._diagnostics = self.outlet(topics.DIAGNOSTICS)

        rehearsal = AttitudeController(self.scenario.nominal())
        rehearsal.step(PlantState.new())
        Telemetry(self.scenario, rehearsal).measure(PlantState.new())

    def work(self) -> NoReturn:
        controller = AttitudeController(self.scenario.nominal())
        telemetry = Telemetry(self.scenario, controller)
        state = PlantState.new()
        its_bytes, command = bytes_of(state), bytes_of(controller.command)
        payload = slice(len(wire.HEADER), len(wire.HEADER) + len(its_bytes))
        while True:
            data = self.receive(self._states)
            if (stamp := wire.stamp_of(data)[0]) != self.step:
                raise RunError(f"adcs got a state stamped {stamp} s when {self.step} s was due")
            its_bytes[:] = data[payload]
            controller.step(state)
            self._commands.send(wire.HEADER + command)
            if self.schedule.measures(self.step):
                measurement = telemetry.measure(state)
                self._measurements.send(wire.encode(measurement))
                self._diagnostics.send(wire.encode(wheel_margin(self.scenario, measurement)))
            self.step += 1


NODE = AdcsNode
