"""Play between an AMT motor and the sail."""

from math import copysign

from sail_dynamics.amt import Move, standing
from sail_models.compiled import kernel


@kernel
def follow_motor(motor: Move, position: float, backlash: float) -> Move:
    """The sail stands still until the motor is half the backlash ahead of it."""
    if backlash == 0.0:
        return motor
    end = motor.end - copysign(backlash / 2, motor.velocity)
    if (end - position) * motor.velocity <= 0.0:
        return standing(position)
    start_s = max(min(motor.stop_s, 1.0) - (end - position) / motor.velocity, 0.0)
    return Move(position, motor.velocity, start_s, motor.stop_s, end)
