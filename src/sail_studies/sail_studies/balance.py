"""Whether the actuators can cancel the true disturbance at every attitude that is held."""

import numpy as np

from sail_core.scenario.schema import Scenario
from sail_models.geometry import balancing_position, mass_properties
from sail_models.srp import Sunlight


def needed_authority(scenario: Scenario) -> tuple[float, float]:
    """The largest parts of the AMT's reach and of the RCDs' torque that a hold needs.

    Above one, momentum grows in that hold whatever the manager does.
    """
    real, maneuver = scenario.plant(), scenario.maneuver
    light, masses = Sunlight(real), mass_properties(real.vehicle)
    flown = [leg.goal_deg for leg in maneuver.legs() if leg.start_s < scenario.duration_s]
    amt = rcd = 0.0
    for attitude in np.radians(sorted({maneuver.initial_deg, *flown})):
        force_b, torque_b = light.loads(attitude)
        if force_b[2] > 0.0:
            position = balancing_position(masses, force_b, -torque_b)
            roll = torque_b[2] + masses.lever * np.cross([*position, 0.0], force_b)[2]
            amt = max(amt, float(np.abs(position / real.amt.max_position_m).max()))
            rcd = max(rcd, abs(float(roll)) / max(light.rcd_torque(attitude), 1e-30))
    return amt, rcd
