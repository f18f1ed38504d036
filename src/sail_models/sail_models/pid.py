"""The paper's "Attitude Control Law", shared by the controller and the on-board model of it."""

from sail_core.arrays import Floats, Vector
from sail_models.compiled import kernel


@kernel
def pid_demand(gains: Floats, error: Vector, rate_error: Vector, integral: Vector) -> Vector:
    """The wanted rate of the wheels' body momentum. The rows of `gains` are Kp, Kd and Ki."""
    return (
        gains[0, 0] * error[0] + gains[1, 0] * rate_error[0] + gains[2, 0] * integral[0],
        gains[0, 1] * error[1] + gains[1, 1] * rate_error[1] + gains[2, 1] * integral[1],
        gains[0, 2] * error[2] + gains[1, 2] * rate_error[2] + gains[2, 2] * integral[2],
    )
