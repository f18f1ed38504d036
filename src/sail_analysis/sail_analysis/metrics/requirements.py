"""A scenario's `requirements`, each with its value, margin and verdict.

A requirement has the name of the campaign's column that holds its value.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from sail_analysis.signals import AXES
from sail_core.errors import InputError
from sail_core.scenario.keys.requirements import INPUT_KEYS, MARGIN_KEYS, Requirements
from sail_core.scenario.keys.sail import Sail
from sail_core.scenario.keys.vehicle import Vehicle
from sail_core.scenario.schema import Scenario

Verdicts = dict[str, dict[str, Any]]

_SOLAR_CRUISER_3SIGMA_ARCSEC = 60.0, 60.0, 408.0
"""Its requirement about b1, b2 and b3, as the paper quotes it."""
_OF_THE_WHOLE_RUN = "peak_wheel_nms", "rcd_on_s", "rcd_cycles", "propellant_kg"


def is_solar_cruiser(scenario: Scenario) -> bool:
    """Whether the nominal vehicle has its masses, its inertias and its size of sail."""
    sail = scenario.sail
    built_in = (
        not (sail.mesh_file or sail.table_file) and sail.boom_length_m == Sail().boom_length_m
    )
    return built_in and scenario.vehicle.model_dump() == Vehicle().model_dump()


def pointing_requirement(scenario: Scenario) -> tuple[str, tuple[float, ...]]:
    """Whose it is, and the greatest 3σ error about each axis (arcsec). There may be none."""
    if own := scenario.requirements.pointing_3sigma_arcsec:
        return "Required", own
    return "Solar Cruiser's", _SOLAR_CRUISER_3SIGMA_ARCSEC * is_solar_cruiser(scenario)


def flight_verdicts(scenario: Scenario, windows: Mapping[str, Any], status: str) -> Verdicts:
    """A run that did not complete meets no limit on its flight."""
    required, verdicts = scenario.requirements, {}
    for name, limit, value in _flown(required, windows):
        verdicts[name] = _verdict(limit, value, None if value is None else limit - value)
        verdicts[name]["met"] &= status == "completed"
    return verdicts


def loop_verdicts(scenario: Scenario) -> Verdicts:
    """Those on the stability margins, which no flight changes."""
    required = scenario.requirements
    return margin_verdicts(required, _margins_of(scenario)) if required.margins() else {}


def _margins_of(scenario: Scenario) -> dict[str, Any]:
    """A loop that cannot be modelled is not known to have any."""
    from sail_analysis.stability.margins import AxisMargins, LoopMargins  # it is slow to load

    try:
        axes = LoopMargins(scenario).axes
    except InputError:
        axes = dict.fromkeys(AXES, AxisMargins())
    return {axis: found._asdict() for axis, found in axes.items()}


def margin_verdicts(required: Requirements, axes: Mapping[str, Any]) -> Verdicts:
    """`axes` has each axis's margins. A stable loop that lacks one of them has no bound there."""
    verdicts = {}
    for key, limits in required.margins().items():
        for axis, limit in zip(AXES, limits, strict=True):
            value, stable = axes[axis][key], axes[axis]["phase_margin_deg"] is not None
            verdict = _verdict(limit, value, None if value is None else value - limit)
            verdicts[f"{key}_{axis}"] = verdict | {
                "met": verdict["met"] or (stable and value is None)
            }
    return verdicts


def missed(verdicts: Verdicts) -> list[str]:
    return [name for name, verdict in verdicts.items() if not verdict["met"]]


def requirements_sentence(verdicts: Verdicts) -> str:
    count, names = len(verdicts), missed(verdicts)
    if names:
        return f"Requirements not met ({len(names)} of {count}): {', '.join(names)}."
    return f"Requirements met: {count} of {count}."


def limit_text(name: str, limit: float) -> str:
    return f"{'at least' if name.startswith(MARGIN_KEYS) else 'at most'} {limit:g}"


def requirement_rows(verdicts: Verdicts) -> list[list[str]]:
    """A table, or no rows if there are no requirements."""
    rows = [
        [
            name,
            limit_text(name, verdict["limit"]),
            number_text(verdict["value"]),
            number_text(verdict["margin"], "+"),
            "met" if verdict["met"] else "not met",
        ]
        for name, verdict in verdicts.items()
    ]
    return [["Requirement", "Limit", "Value", "Margin", "Verdict"], *rows] if rows else []


def number_text(value: float | None, sign: str = "") -> str:
    if value is None:
        return "-"
    return format(value, f"{sign}.0f" if abs(value) >= 1000 else f"{sign}.4g")


def _verdict(limit: float, value: float | None, margin: float | None) -> dict[str, Any]:
    met = margin is not None and margin >= 0
    return {"limit": limit, "value": value, "margin": margin, "met": met}


def _flown(
    required: Requirements, windows: Mapping[str, Any]
) -> Iterator[tuple[str, float, float | None]]:
    """The name, the limit and the value of each requirement on the flight."""
    whole, pointing = windows["all"], windows[required.pointing_window]
    prefix = f"{required.pointing_window}_".removeprefix("all_")
    values = pointing["pointing_3sigma_arcsec"] or [None] * 3
    for axis, limit, value in zip(
        AXES, required.pointing_3sigma_arcsec or (), values, strict=False
    ):
        yield f"{prefix}pointing_3sigma_arcsec_{axis}", limit, value
    if (peak := required.peak_pointing_error_deg) is not None:
        yield f"{prefix}peak_pointing_error_deg", peak, pointing["peak_pointing_error_deg"]
    if required.amt_travel_m is not None:
        yield "amt_travel_m", required.amt_travel_m, sum(whole["amt_travel_m"])
    for key in _OF_THE_WHOLE_RUN:
        if (most := getattr(required, key)) is not None:
            yield key, most, whole[key]
    inputs = {
        f"{owner}.{name}": used
        for owner, effector in whole["effectors"].items()
        for name, used in effector["inputs"].items()
    }
    for limits in required.effectors:
        known = (name for name in inputs if limits.input in (name, name.partition(".")[2]))
        name = next(known, limits.input)
        for key in INPUT_KEYS:
            if (most := getattr(limits, key)) is not None:
                yield f"effector.{name}.{key}", most, inputs.get(name, {}).get(key)
