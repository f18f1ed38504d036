"""A star tracker with white noise and regular outages."""

import numpy as np

from sail_core.arrays import Floats3, Struct, Vector
from sail_core.messages import STAR_TRACKER, PlantState, SensorReadings
from sail_core.scenario.schema import Scenario
from sail_models.compiled import kernel
from sail_models.orbit import Orbit, to_inertial
from sail_models.quaternions import from_euler, store_quaternion, turned
from sail_models.vectors import each, vector


class StarTracker(Struct):
    sigma: Floats3
    period_s: int
    blind_from_s: int
    frame: Orbit


def build_star_tracker(real: Scenario, frame: Orbit) -> StarTracker:
    keys = real.star_tracker
    return StarTracker.new(
        sigma=np.radians(keys.sigma_arcsec) / 3600 * real.sensors.noise_scale,
        period_s=keys.outage_period_s,
        blind_from_s=keys.outage_period_s - keys.outage_s,
        frame=frame,
    )


@kernel
def read_star_tracker(
    tracker: StarTracker, state: PlantState, noise: Vector, readings: SensorReadings
) -> None:
    true = to_inertial(tracker.frame, float(state.time_s), from_euler(vector(state.attitude)))
    fix = turned(true, each(vector(tracker.sigma), noise))
    store_quaternion(readings.attitude_xyzw, fix)
    readings.valid[STAR_TRACKER] = state.time_s % tracker.period_s < tracker.blind_from_s
