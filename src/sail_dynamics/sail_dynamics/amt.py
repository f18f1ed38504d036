"""The active mass translator over one second (the paper's "Control Actuation")."""

from math import copysign
from typing import NamedTuple

from sail_core.arrays import Flags2, Floats2, Struct
from sail_core.scenario.schema import Scenario
from sail_models.compiled import kernel

_ARRIVED_S = 1e-9  # rounding in the sum of a hundred moves is not one more second of motion


class Amt(Struct):
    speed: Floats2
    target: Floats2
    stuck: Flags2


class Move(NamedTuple):
    """One axis in one second. Times are from that second's start."""

    origin: float
    velocity: float
    stop_s: float
    end: float


def build_amt(real: Scenario) -> Amt:
    return Amt.new(speed=real.amt.max_rate_m_s)


@kernel
def drive_axis(amt: Amt, axis: int, position: float) -> Move:
    """It drives to its target at full speed, and stops there at once."""
    target, speed = amt.target[axis], amt.speed[axis]
    if amt.stuck[axis] or target == position:
        return Move(position, 0.0, 0.0, position)
    velocity, stop_s = copysign(speed, target - position), abs(target - position) / speed
    if stop_s <= 1.0 + _ARRIVED_S:
        return Move(position, velocity, min(stop_s, 1.0), target)
    return Move(position, velocity, stop_s, position + velocity)


@kernel
def position_at(move: Move, time_s: float) -> float:
    return move.origin + move.velocity * min(time_s, move.stop_s)


@kernel
def velocity_at(move: Move, time_s: float) -> float:
    return move.velocity * (time_s < move.stop_s)
