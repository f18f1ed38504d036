"""Which keys of the vehicle's hardware can have no effect, given its other keys."""

from typing import TypeAlias

from sail_core.scenario.schema import Scenario

Rules: TypeAlias = dict[tuple[str, ...], tuple[bool, str]]
"""For some keys: whether they are unused, here and under `truth`, and why."""

_SENSOR_KEYS = ("star_tracker", "gyro", "wheels.tachometer_step_nms", "amt.encoder_step_m")


def vehicle_rules(scenario: Scenario) -> Rules:
    both = scenario, scenario.plant()
    return {
        _SENSOR_KEYS: (
            scenario.adcs.feedback == "truth",
            "the ADCS reads no sensors while adcs.feedback is truth",
        ),
        ("bending.frequency_hz", "bending.damping", "bending.steps_per_cycle"): (
            not any(any(s.bending.inertia_share) for s in both),
            "the sail is rigid while bending.inertia_share is 0",
        ),
        ("wheels.friction_error",): (
            not any(s.wheels.coulomb_friction_nm + s.wheels.viscous_friction_nm_nms for s in both),
            "the wheels have no friction",
        ),
        ("star_tracker.outage_period_s",): (
            not any(s.star_tracker.outage_s for s in both),
            "star_tracker.outage_s is 0",
        ),
        ("gyro.bias_time_s",): (not any(s.gyro.bias_deg_h for s in both), "gyro.bias_deg_h is 0"),
    }
