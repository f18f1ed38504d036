"""A constraint's name and figures, as the sentences and the tables of a verdict print them."""

from typing import Any

from sail_analysis.signals import AXES
from sail_studies.balance import TORQUES

FAR_OVER = 100
NAMES = {
    "amt_b1": "AMT reach along b1",
    "amt_b2": "AMT reach along b2",
    "roll": "roll authority",
    **{name: f"control torque about {axis}" for name, axis in zip(TORQUES, AXES, strict=True)},
    "input_range": "range of {input}",
    "input_direction": "error in the direction of the torque of {input}",
    "unloading": "impulse to unload",
    "wheel_momentum": "wheel momentum",
    "wheel_torque": "wheel torque",
    "least_pulse": "wheel momentum for the least pulse",
    "wheel_axes": "torque error from the wheels' axes",
    "pointing": "pointing error",
}


def need_name(need: dict[str, Any]) -> str:
    return NAMES[need["constraint"]].format(input=need["input"])


def amount_text(need: dict[str, Any]) -> str:
    unit = need["unit"]
    return f"{needed_of(need['needed'], need['available'])}{' ' * (unit not in '°%')}{unit}"


def used_text(need: dict[str, Any]) -> str:
    if need["constraint"] in (*TORQUES, "unloading") and need["needed"] and not need["available"]:
        return "no actuator"
    if need["needed"] > FAR_OVER * need["available"]:
        return f"over {FAR_OVER}×"
    part = need["needed"] / need["available"] if need["needed"] else 0.0
    return f"{max(part, 1.01) if part > 1 else part:.0%}"


def needed_of(needed: float, available: float) -> str:
    return f"{figure_text(needed)} of {figure_text(available)}"


def figure_text(value: float) -> str:
    return f"{value:.0f}" if 999 < abs(value) < 1e7 else f"{value:.3g}"
