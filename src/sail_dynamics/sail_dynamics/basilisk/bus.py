"""The bus as Basilisk's prescribed-motion body, which the AMT moves under the sail."""

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.simulation import prescribedMotionStateEffector

from sail_core.arrays import Floats
from sail_core.scenario.schema import Scenario
from sail_dynamics.amt import Move, build_amt, drive_motor, position_at, velocity_at
from sail_dynamics.backlash import follow_motor
from sail_dynamics.basilisk.clock import SECOND_NS
from sail_dynamics.basilisk.hub import Hub

_JOLT_NS = 1000  # Basilisk takes no impulse, so a start or a stop lasts this long
_REST = [0.0, 0.0]


class Bus:
    """The motors and their backlash only prescribe the path. Basilisk finds what it does."""

    def __init__(self, real: Scenario, hub: Hub) -> None:
        vehicle, self._hub = real.vehicle, hub
        self._amt, self._backlash = build_amt(real), real.amt.backlash_m
        self._rest = *vehicle.bus_offset_m, -vehicle.sail_offset_m
        self._moves: list[Move] = []
        self._velocity = _REST
        self.motors, self.position = _REST, _REST
        """Where the motors stand, and the sail's centre from the bus (m)."""
        self._body = prescribedMotionStateEffector.PrescribedMotionStateEffector()
        self._body.setMass(vehicle.bus_mass_kg)
        inertia = vehicle.inertia("bus") * vehicle.inertia_scale
        self._body.setIPntPc_P(inertia.tolist())
        self._path = messaging.PrescribedTranslationMsg()
        self._payload = messaging.PrescribedTranslationMsgPayload()
        self._body.prescribedTranslationInMsg.subscribeTo(self._path)
        hub.craft.addStateEffector(self._body)

    def start(self) -> None:
        """Call this between seconds, whenever the hub's clock has been set."""
        self._prescribe(self.position, self._velocity, _REST)

    def aim(self, target: Floats) -> list[float]:
        """Plan the coming second. Gives the times in it at which `steer` is due."""
        if target.tolist() == self.motors and self._velocity == _REST:
            return []
        amt = self._amt
        amt.target = target
        self._moves = [
            follow_motor(drive_motor(amt, axis), self.position[axis], self._backlash)
            for axis in range(2)
        ]
        self.motors, self.position = amt.motor.tolist(), [move.end for move in self._moves]
        switches = (time_s for move in self._moves for time_s in (move.start_s, move.stop_s))
        return [0.0, *(time_s for time_s in switches if time_s <= 1.0)]

    def steer(self, time_s: float) -> None:
        """Start or stop the axes that do so at this time of the planned second."""
        velocity = [velocity_at(move, time_s) for move in self._moves]
        if velocity == self._velocity:
            return
        position = [position_at(move, time_s) for move in self._moves]
        jolt = np.subtract(velocity, self._velocity) * (SECOND_NS / _JOLT_NS)
        self._prescribe(position, self._velocity, jolt.tolist())
        self._hub.fly_to(self._hub.now_ns + _JOLT_NS)
        self._prescribe(position, velocity, _REST)
        self._velocity = velocity

    def _prescribe(self, r: list[float], rate: list[float], acceleration: list[float]) -> None:
        """Basilisk carries this on until it is told otherwise. The bus moves by −r."""
        path = self._payload
        path.r_PM_M = [self._rest[0] - r[0], self._rest[1] - r[1], self._rest[2]]
        path.rPrime_PM_M = [-rate[0], -rate[1], 0.0]
        path.rPrimePrime_PM_M = [-acceleration[0], -acceleration[1], 0.0]
        self._path.write(path)
        self._body.UpdateState(self._hub.now_ns)
