"""What may make a verdict mislead, and what it leaves out, as sentences."""

from collections.abc import Iterator

import numpy as np

from sail_analysis.metrics.sun_warnings import SunWarnings
from sail_analysis.signals import AXES
from sail_core.arrays import Floats, Records
from sail_core.scenario.advice.warnings import scenario_warnings
from sail_core.scenario.schema import Scenario
from sail_models.sail_files.sail_size import mesh_warnings
from sail_studies.balance import HOLD_SAMPLES, TORQUES
from sail_studies.design_check.sizing import Sizing
from sail_studies.secants import slow_input_warnings

_LISTED = 3
_ACTUATORS = {
    "amt_b1": "the AMT along b1",
    "amt_b2": "the AMT along b2",
    "roll": "the roll actuator",
    **{name: f"about {axis} the vehicle" for name, axis in zip(TORQUES, AXES, strict=True)},
}
_SUN = np.dtype([("time_s", float), ("sun_incidence", float), ("sun_clock", float)])


def warnings_of(sizing: Sizing) -> list[str]:
    return [
        *asked_warnings(sizing.scenario),
        *_of_the_sun(sizing),
        *_of_the_plan(sizing),
        *_of_effectors(sizing),
    ]


def asked_warnings(scenario: Scenario) -> list[str]:
    return [*scenario_warnings(scenario), *mesh_warnings(scenario)]


def left_out(scenario: Scenario) -> list[str]:
    real, earth = scenario.plant(), scenario.orbit.body == "earth"
    return [
        *["the change of the orbit by thrust and drag; a blind star tracker"] * earth,
        *["the free roll"] * (earth and real.maneuver.free_roll),
        *["the scenario's faults"] * bool(scenario.faults),
        "sensor noise, backlash and the vibration of the sail",
        *["the pointing error that feedforward leaves"] * real.adcs.feedforward,
        *["the time that it takes to find the null of the roll torque"]
        * (real.maneuver.free_roll and not earth),
        *["the time that it takes to learn how `truth` differs"] * bool(scenario.truth),
        *[f"changes of an effector's torque within 1/{HOLD_SAMPLES} of a hold"]
        * bool(real.effectors and not earth),
        *["how near the manager comes to the best use of the effectors"] * bool(scenario.effectors),
        *[f"the plant {real.plant_name}"] * (real.plant_name != "builtin"),
        *[f"the manager {real.manager}, which may need more than preview"]
        * (real.manager != "preview"),
    ]


def _of_the_sun(sizing: Sizing) -> list[str]:
    model, seen = sizing.planner.model, SunWarnings(sizing.scenario)
    for segment in (segment for window in model.windows for segment in window.own):
        sampled = model.of_segment(segment)
        seen.add(sun_records(segment.start_s + sampled.after_s, sampled.sun_b))
    return seen.sentences()


def sun_records(times_s: Floats, suns_b: Floats) -> Records:
    """What `SunWarnings` reads of a flight's messages."""
    x, y, z = suns_b.T
    angles = np.arctan2(np.hypot(x, y), -z), np.arctan2(y, -x)
    return np.rec.fromarrays([times_s, *angles], dtype=_SUN)


def _of_the_plan(sizing: Sizing) -> Iterator[str]:
    scenario, maneuver = sizing.scenario, sizing.scenario.maneuver
    optional = sizing.balance_needs(required=False)
    for constraint, actuator in _ACTUATORS.items():
        short = [
            need.where
            for need in optional
            if need.constraint == constraint and need.utilisation > 1
        ]
        if short and sizing.fits:
            more = f" and {len(short) - _LISTED} more" * (len(short) > _LISTED)
            yield (
                f"In {', '.join(short[:_LISTED])}{more}, {actuator} cannot balance the torque. The "
                "wheels store its momentum for the time planned, but the vehicle cannot stay there."
            )
    usual = (
        not (maneuver.waypoints or maneuver.steered) and maneuver.goal_deg != maneuver.initial_deg
    )
    if usual and maneuver.start_s >= scenario.duration_s:
        yield f"The slew is not checked, since the plan ends first, at {scenario.duration_s} s."


def _of_effectors(sizing: Sizing) -> Iterator[str]:
    planner, actuators = sizing.planner, sizing.planner.actuators
    yield from slow_input_warnings(actuators, [hold.worst.secants for hold in sizing.balances])
    if not (actuators.effectors.inputs and sizing.fits):
        return
    fills = planner.shares[None] * ~actuators.served / planner.wheels.capacities()[:, None]
    for segment in (window.own[-1] for window in planner.model.windows):
        # Unaided, a wheel can at best go from full one way to full the other.
        if np.ptp(planner.model.of_segment(segment).turning_b @ fills.T, axis=0).max() > 2:
            yield (
                f"The wheels can hold {segment.name} only with the effectors' help. A manager may "
                "fill a wheel as it prepares for such a slew, so fly the scenario."
            )
            return
