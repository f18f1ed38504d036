"""Carry the flight code's tuning over from Solar Cruiser to another vehicle (`tuning: scaled`).

Each key is scaled by its units, so that the loops keep their damping, and the managers act at the
same parts of the wheels' capacity. docs/tuning.md has the rule as a table.
"""

import hashlib
import json
from math import log10
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from sail_core.arrays import Floats
from sail_core.errors import InputError
from sail_core.scenario.provenance import elements_at, left_to_rule, settled, with_scaled
from sail_core.scenario.schema import Scenario
from sail_core.scenario.text.yaml_nodes import key_path
from sail_core.user_file import map_files
from sail_models.sunlight.srp import Sunlight, set_brightness
from sail_models.vehicle.commands import full_pulse_s
from sail_models.vehicle.geometry import inertia_matrix, mass_properties

# Solar Cruiser's.
_AREA_M2, _RCD_NM_NMS, _AMT_STEP_M, _BENDING_HZ = 1741.2, 6.525e-5, 0.05, 0.083
_AMT_M_S, _AMT_REACH_M, _AMT_NM_M = 0.0005, 0.29, 0.004
_QUICKEST = 4.0  # a loop at 1 Hz keeps its margins up to here
_NEARER_ABOUT_EARTH = 2.0  # to a bending mode, since an unknown drag or dipole needs a stiffer loop
_MOST_THRESHOLD = 0.9
_VEHICLE = {
    *("vehicle", "wheels", "amt", "rcd", "thrusters", "sail", "optics", "srp", "orbit", "bending"),
    *("hardware", "manager_period_s"),
}
"""All that the rule may read, with `adcs.feedback`."""


class Size(NamedTuple):
    inertia: Floats
    """kg·m², about b1, b2 and b3."""
    capacity: float
    authority: float
    """N: the torque for each metre of the AMT, with the Sun along the normal."""
    reach: float
    rcd_torque: float


class Prices(NamedTuple):
    """What `preview` counts for the use of each actuator, against the wheels' excess."""

    amt_step: Floats
    """For a period's move along each axis."""
    mean_step: float
    pulse: float
    """For a full one."""
    amt_metre: float
    """For a metre of the AMT's travel, in which an effector's `Input` gives its price."""
    torque_change: float
    impulse: float
    """For 1 N·m of change, and for 1 N·m·s, from an effector that gives no price."""


def size_of(scenario: Scenario) -> Size:
    """A vehicle with no AMT is sized as if it had one in proportion to its sail."""
    masses, light = mass_properties(scenario.vehicle), Sunlight(scenario)
    if light.track:  # it may begin in an eclipse
        set_brightness(light.constants, 1.0)
    return Size(
        inertia_matrix(masses, np.zeros(2)).diagonal(),
        scenario.wheels.least_capacity(),
        float(masses.lever * light.constants.pressure * light.area_m2),
        max(scenario.amt.reach_m()) or _AMT_REACH_M * (light.area_m2 / _AREA_M2) ** 0.5,
        float(light.constants.rcd_head_on),
    )


def torque_size(area_m2: float) -> float:
    """A sail's torques over Solar Cruiser's, to the nearest power of ten."""
    return float(10.0 ** round(1.5 * log10(max(area_m2, 1e-6) / _AREA_M2)))


def equal_rcd_s(scenario: Scenario) -> float:
    """A full pulse as a time of RCDs. For thrusters, it is what Solar Cruiser's would take."""
    thrusters, pulse_s = scenario.thrusters, full_pulse_s(scenario)
    if not thrusters.fitted:
        return pulse_s
    impulse = pulse_s * thrusters.thrust_n * thrusters.arm_m
    return impulse / scenario.wheels.least_capacity() / _RCD_NM_NMS


def plan_prices(scenario: Scenario) -> Prices:
    """With `scaled`, to unload a part of a wheel costs what it does on Solar Cruiser."""
    step, cost_m_s = _amt_step_m(scenario), scenario.preview.rcd_cost_m_s
    step_m = float(step.mean())
    # The travel of Solar Cruiser's AMT that is worth as much, for the same part of a wheel.
    rules_m = np.array([1 / _AMT_NM_M, cost_m_s / _RCD_NM_NMS]) / scenario.wheels.least_capacity()
    if scenario.tuning == "as_written":
        pulse = cost_m_s * equal_rcd_s(scenario) / step_m
        return Prices(step / step_m, 1.0, pulse, 1 / step_m, *(rules_m / step_m).tolist())
    ours, theirs = size_of(scenario), size_of(Scenario())
    like_ours = (ours.authority / theirs.authority or 1.0) / ours.capacity
    usual_step_m, pulse_s = _AMT_M_S * scenario.manager_period_s, equal_rcd_s(scenario)
    if not scenario.thrusters.fitted:
        pulse_s *= ours.rcd_torque / theirs.rcd_torque / ours.capacity
    steps = step * like_ours / usual_step_m
    cheaper = min(1.0, 1 / float(steps.mean()))  # or a fast AMT would rather let the wheels fill
    steps *= cheaper
    mean_step, pulse = float(steps.mean()), cheaper * cost_m_s * pulse_s / usual_step_m
    rules = (cheaper * rules_m / usual_step_m).tolist()
    return Prices(steps, mean_step, pulse, mean_step / step_m, *rules)


def _amt_step_m(scenario: Scenario) -> Floats:
    """A period's longest move along each axis. With no AMT, costs are still in Solar Cruiser's."""
    rate = scenario.amt.max_rate_m_s if scenario.amt.fitted else (_AMT_M_S, _AMT_M_S)
    step: Floats = np.multiply(rate, scenario.manager_period_s)
    return step


def tuned(scenario: Scenario) -> Scenario:
    """The scenario with the tuning that is flown. What has been worked out for it is kept."""
    if scenario.tuning == "as_written":
        return scenario
    keys, vehicle, record = scenario.tuning_keys(), _fingerprint(scenario), scenario.provenance
    ungiven = set(left_to_rule(keys))
    if record.scaled_for == vehicle and ungiven == record.scaled_values().keys():
        return scenario
    usual = Scenario.model_validate({"hardware": scenario.hardware})
    values = {
        name: float(number)
        for key, value in _carried_over(scenario, usual).items()
        for name, number in zip(elements_at(key_path(key)), np.ravel(value), strict=True)
        if name in ungiven
    }
    keys = settled(with_scaled(keys, values))
    keys["provenance"]["scaled_for"] = vehicle
    try:
        return scenario.with_tuning_keys(keys)
    except ValidationError as error:
        problem = error.errors()[0]
        where = ".".join(map(str, (error.title.lower(), *problem["loc"])))
        raise InputError(f"tuning: scaled finds no valid {where} here; set it") from None


def _fingerprint(scenario: Scenario) -> int:
    """Without defaults, so that a key which a later release adds leaves it as it is."""
    keys = scenario.plain(include=_VEHICLE, exclude_defaults=True)
    covered = [map_files(keys, lambda file: file.digest), scenario.adcs.feedback]
    return int.from_bytes(hashlib.sha256(json.dumps(covered, sort_keys=True).encode()).digest()[:6])


def _carried_over(scenario: Scenario, usual: Scenario) -> dict[str, Any]:
    ours, theirs = size_of(scenario), size_of(usual)
    inertia, capacity = ours.inertia / theirs.inertia, ours.capacity / theirs.capacity
    authority = ours.authority / theirs.authority or 1.0
    speed = _speed(scenario, authority * ours.reach / theirs.reach / inertia[:2].min())
    travel = capacity / authority
    factors: dict[str, Any] = {
        "adcs.kd_nms_rad": inertia * speed,
        "adcs.kp_nm_rad": inertia * speed**2,
        "adcs.ki_nm_rad_s": inertia * speed**3,
        "adcs.rolloff_hz": speed,
        "sensors.momentum_sigma_nms": capacity,
        "estimator.momentum_variance_nms2": capacity**2,
        "estimator.torque_variance_nm2": capacity**2,
        "estimator.torque_rate_gain_nms2": capacity**2,
        **{f"baseline.{a}_{b}_nms": capacity for a in ("amt", "rcd") for b in ("on", "off")},
        **{f"baseline.{key}": 1 / authority for key in ("kp_m_nms", "kd_m_nm", "ki_m_nms2")},
        **{f"mpc.{key}_weight": capacity**-2 for key in ("momentum", "rcd", "slack")},
        **{f"mpc.{key}_weight": travel**-2 for key in ("amt", "amt_move")},
    }
    values = {}
    for dotted, factor in factors.items():
        section, key = dotted.split(".")
        values[dotted] = np.multiply(getattr(getattr(usual, section), key), factor)
    if scenario.adcs.feedback == "sensors":
        key = "sensors.momentum_sigma_nms"
        values[key] = np.maximum(values[key], scenario.wheels.tachometer_step_nms)
    rate = np.mean(scenario.amt.max_rate_m_s) if scenario.amt.fitted else _AMT_M_S
    step_m = rate * scenario.manager_period_s
    # The least move fills the wheels no faster than on Solar Cruiser, and tilts it no further.
    least_move = min(capacity, inertia[:2].min() * speed) / authority
    thresholds = {
        "mpc.amt_threshold": usual.mpc.amt_threshold * _AMT_STEP_M * least_move / step_m,
        "mpc.rcd_threshold": usual.mpc.rcd_threshold
        * scenario.manager_period_s
        / equal_rcd_s(scenario),
    }
    return values | {key: min(value, _MOST_THRESHOLD) for key, value in thresholds.items()}


def _speed(scenario: Scenario, acceleration: float) -> float:
    """The factor on the attitude loop's bandwidth that keeps the error after a move of the AMT as
    it was. About the Sun, it comes no nearer to a bending mode than on Solar Cruiser."""
    modes = zip(scenario.bending.frequency_hz, scenario.bending.inertia_share, strict=True)
    clear = min((hz / _BENDING_HZ for hz, share in modes if share), default=_QUICKEST)
    if scenario.orbit.body == "earth":
        clear *= _NEARER_ABOUT_EARTH
    return max(min(float(acceleration**0.5), clear, _QUICKEST), 1.0)
