"""The wheels, the AMT and the RCDs over one second (the paper's "Control Actuation")."""

from math import copysign

import numpy as np

from sail_core.arrays import Record
from sail_models.compiled import kernel

ACTUATORS = np.dtype(
    [
        ("max_momentum", "f8"),
        ("max_torque", "f8"),
        ("amt_speed", "f8", 2),
        ("amt_target", "f8", 2),
        ("amt_stuck", "f8", 2),
        ("pulse_left", "f8"),  # s, signed
        ("rcd_stuck", "f8"),
        ("rcd_stuck_at", "f8"),  # −1, 0 or 1
        ("rcd_left_on", "f8"),  # the sign of the torque at the end of the last second
    ]
)
_ARRIVED_S = 1e-9  # rounding in the sum of a hundred moves is not one more second of motion


@kernel
def wheel_after(actuators: Record, momentum: float, torque: float) -> float:
    """A working wheel's momentum a second later, within both of its limits."""
    torque = min(max(torque, -actuators["max_torque"]), actuators["max_torque"])
    return float(min(max(momentum + torque, -actuators["max_momentum"]), actuators["max_momentum"]))


@kernel
def amt_move(actuators: Record, axis: int, position: float) -> tuple[float, float, float]:
    """An axis's velocity, the time at which it stops, and its position a second later."""
    target, speed = actuators["amt_target"][axis], actuators["amt_speed"][axis]
    if actuators["amt_stuck"][axis] or target == position:
        return 0.0, 0.0, position
    velocity, stop = copysign(speed, target - position), abs(target - position) / speed
    if stop <= 1.0 + _ARRIVED_S:
        return velocity, min(stop, 1.0), target
    return velocity, stop, position + velocity


@kernel
def rcd_duty(actuators: Record, state: Record) -> float:
    """The signed part of the coming second for which the RCDs are on. Counts their use."""
    duty: float = min(max(actuators["pulse_left"], -1.0), 1.0)
    actuators["pulse_left"] -= duty
    if actuators["rcd_stuck"]:
        duty = actuators["rcd_stuck_at"]
    # Pulses of one sign that touch are one cycle. The other sign is another set of devices.
    if duty != 0.0 and duty * actuators["rcd_left_on"] <= 0.0:
        state["rcd_cycles"] += 1
    actuators["rcd_left_on"] = duty if abs(duty) == 1.0 else 0.0
    state["rcd_on_time"] += abs(duty)
    state["rcd_duty"] = duty
    return duty
