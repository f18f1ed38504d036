"""The active mass translator's motors over one second (the paper's "Control Actuation")."""

from math import copysign
from typing import NamedTuple

from sail_core.arrays import Flags2, Floats2, Struct
from sail_core.scenario.schema import Scenario
from sail_models.compiled import kernel

_ARRIVED_S = 1e-9  # rounding in the sum of a hundred moves is not one more second of motion


class Amt(Struct):
    speed: Floats2
    backlash: float
    motor: Floats2
    """Where each motor stands. The sail is there too, but for the backlash."""
    target: Floats2
    stuck: Flags2


class Move(NamedTuple):
    """One axis in one second. Times are from that second's start."""

    origin: float
    velocity: float
    start_s: float
    stop_s: float
    end: float


def build_amt(real: Scenario) -> Amt:
    return Amt.new(speed=real.amt.max_rate_m_s, backlash=real.amt.backlash_m)


@kernel
def standing(position: float) -> Move:
    return Move(position, 0.0, 0.0, 0.0, position)


@kernel
def drive_motor(amt: Amt, axis: int) -> Move:
    """It drives to its target at full speed, and stops there at once."""
    position, target, speed = amt.motor[axis], amt.target[axis], amt.speed[axis]
    if amt.stuck[axis] or target == position:
        return standing(position)
    velocity, stop_s = copysign(speed, target - position), abs(target - position) / speed
    arrives = stop_s <= 1.0 + _ARRIVED_S
    amt.motor[axis] = target if arrives else position + velocity
    return Move(position, velocity, 0.0, min(stop_s, 1.0) if arrives else stop_s, amt.motor[axis])


@kernel
def position_at(move: Move, time_s: float) -> float:
    return move.origin + move.velocity * max(min(time_s, move.stop_s) - move.start_s, 0.0)


@kernel
def velocity_at(move: Move, time_s: float) -> float:
    return move.velocity * (move.start_s <= time_s < move.stop_s)
