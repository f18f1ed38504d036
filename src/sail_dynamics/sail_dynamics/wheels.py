"""The reaction wheels over one second (the paper's "Control Actuation")."""

from sail_core.arrays import Floats, Struct
from sail_core.messages import PlantState
from sail_core.scenario.schema import Scenario
from sail_models.compiled import kernel
from sail_models.geometry import WheelAxes


class Wheels(Struct):
    axes: WheelAxes
    max_momentum: float
    max_torque: float


def build_wheels(real: Scenario) -> Wheels:
    keys = real.wheels
    return Wheels.new(
        axes=keys.axes(), max_momentum=keys.max_momentum_nms, max_torque=keys.max_torque_nm
    )


@kernel
def turn_wheels(wheels: Wheels, state: PlantState, motor_torque: Floats) -> None:
    """Give each working wheel its momentum of a second later, within both of its limits."""
    for i in range(4):
        if state.wheel_ok[i]:
            torque = min(max(motor_torque[i], -wheels.max_torque), wheels.max_torque)
            momentum = state.wheel_momentum[i] + torque
            state.wheel_momentum[i] = min(max(momentum, -wheels.max_momentum), wheels.max_momentum)
