"""A manager's command, held to what the actuators can do."""

from math import isfinite

import numpy as np

from sail_core.errors import RunError
from sail_core.messages import MomentumCommand
from sail_core.scenario.schema import Scenario


def within_limits(command: MomentumCommand, scenario: Scenario) -> MomentumCommand:
    """The command itself if it fits, and else one that is cut to the reach and the period."""
    (x, y), pulse = command.amt_position.tolist(), command.rcd_pulse
    if not all(map(isfinite, (x, y, pulse))):
        raise RunError(
            f"refused the momentum command at {command.time_s} s: it is not finite "
            f"(amt_position {[x, y]}, rcd_pulse {pulse})"
        )
    reach, period_s = scenario.amt.max_position_m, scenario.manager_period_s
    if abs(x) <= reach[0] and abs(y) <= reach[1] and abs(pulse) <= period_s:
        return command
    position = np.clip(command.amt_position, np.negative(reach), reach)
    return MomentumCommand(command.time_s, position, float(min(max(pulse, -period_s), period_s)))


def encoder_step_m(scenario: Scenario) -> float:
    """The step in which flight code sees the AMT's position."""
    return scenario.amt.encoder_step_m if scenario.adcs.feedback == "sensors" else 0.0
