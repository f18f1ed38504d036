"""The plant as a node. It takes a step only when it holds the commands stamped for that step."""

from typing import Any

from rclpy.qos import QoSProfile

from sail_core import topics
from sail_core.arrays import bytes_of
from sail_core.errors import Status
from sail_core.messages import WheelCommand
from sail_core.scenario.schema import TRUTH_SECTIONS
from sail_dynamics.choice import BUILT_IN, build_plant
from sail_dynamics.judge import FLYING
from sail_msgs.msg import Heartbeat
from sail_ros import wire
from sail_ros.driver import Driver
from sail_ros.node import RECORDED, TICK_S
from sail_ros.outcome import Outcome


class PlantNode(Driver):
    name = "plant"
    keys = (*TRUTH_SECTIONS, "maneuver", "seed", "sensors", "adcs", "metrics", "truth", "faults")

    def prepare(self) -> None:
        self._clock = self.outlet(topics.CLOCK)
        self._states = self.outlet(topics.STATE, *["adcs"] * (not self.schedule.senses))
        self._sensors = self.outlet(topics.SENSORS, "adcs") if self.schedule.senses else None
        self._truths = self.outlet(topics.SRP_TRUTH)
        self._wheel_commands = self.inlet(topics.WHEEL_COMMAND)
        if self.scenario.manager != "none":
            self.listen_to_manager()
        self._recorded_s = 0
        self.ros.create_subscription(Heartbeat, RECORDED, self._on_recorded, QoSProfile(depth=1))

        self._plant = build_plant(self.scenario)
        if self.scenario.plant_name == BUILT_IN:  # load its kernels before the run is timed
            rehearsal = build_plant(self.scenario)
            rehearsal.judge(WheelCommand.new())
            rehearsal.advance(WheelCommand.new())

    def work(self) -> Outcome:
        plant, patience_s = self._plant, self.patience_s()
        wheel_command = WheelCommand.new()
        its_bytes, state, truth = map(bytes_of, (wheel_command, plant.state, plant.truth))
        payload = slice(len(wire.HEADER), len(wire.HEADER) + len(its_bytes))
        readings = bytes_of(plant.readings)
        while True:
            if self._sensors:
                self._sensors.send(wire.HEADER + readings)
            self._states.send(wire.HEADER + state)
            self._clock.send(wire.encode_clock(self.step))
            if self.schedule.lights(self.step):
                self._truths.send(wire.HEADER + truth)

            its_bytes[:] = self.receive(self._wheel_commands, patience_s, "adcs")[payload]
            if self.schedule.commands(self.step):
                plant.command(self.receive_command(self.step))
            elif self.schedule.measures(self.step):
                plant.hold()

            verdict = plant.judge(wheel_command)
            if verdict == FLYING:
                self.pace(self.step + 1)
                while self.step - self._recorded_s >= topics.MAX_LEAD_S and not self.halted():
                    self.pause(TICK_S)
                if outcome := self.halted():
                    return outcome
                verdict = plant.advance(wheel_command)
            if verdict != FLYING:
                result = plant.result(verdict)
                return Status(result.status), result.reason
            self.step += 1

    def _on_recorded(self, written: Any) -> None:
        self._recorded_s = written.step
        self.wake()


NODE = PlantNode
