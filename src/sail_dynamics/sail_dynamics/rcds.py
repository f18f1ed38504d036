"""The reflectivity control devices over one second (the paper's "Control Actuation")."""

from sail_core.arrays import Struct
from sail_core.messages import PlantState
from sail_models.compiled import kernel


class Rcds(Struct):
    pulse_left: float
    """s, signed."""
    stuck: bool
    stuck_at: float
    """−1, 0 or 1."""
    left_on: float
    """The sign of the torque at the end of the last second."""


@kernel
def switch_rcds(rcds: Rcds, state: PlantState) -> float:
    """The signed part of the coming second for which the RCDs are on. Counts their use."""
    duty = min(max(rcds.pulse_left, -1.0), 1.0)
    rcds.pulse_left -= duty
    if rcds.stuck:
        duty = rcds.stuck_at
    # Pulses of one sign that touch are one cycle. The other sign is another set of devices.
    if duty != 0.0 and duty * rcds.left_on <= 0.0:
        state.rcd_cycles += 1
    rcds.left_on = duty if abs(duty) == 1.0 else 0.0
    state.rcd_on_time += abs(duty)
    state.rcd_duty = duty
    return duty
