"""A verdict in sentences, the same for the terminal and for the page."""

import shlex
from collections.abc import Sequence
from typing import Any

from sail_analysis.metrics.usage import printable, text_table
from sail_analysis.signals import AXES
from sail_studies.actuators import use_text
from sail_studies.balance import TORQUES
from sail_studies.design_check.needs_text import (
    FAR_OVER,
    amount_text,
    figure_text,
    need_name,
    used_text,
)
from sail_studies.design_check.tables import tables
from sail_studies.design_check.verdict import Verdict
from sail_studies.design_check.year import YEAR_S

_UNITS_HINT = "Look at the units of the scenario and of any mesh, and at the Sun's angles."
_NO_CHANGE = "No change of an actuator's size makes it fit."


def text_of(verdict: Verdict) -> str:
    blocks = [
        *([title, *text_table(rows)] for title, rows in tables(verdict, worst=True).items()),
        [*margin_lines(verdict), left_out_line(verdict)],
        [headline(verdict), *change_lines(verdict)],
    ]
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks)


def headline(verdict: Verdict) -> str:
    name, need = verdict["scenario"], verdict["binding"]
    if need["constraint"] == "attitude_loop":
        return f"{name} does not fit. The attitude loop is unstable about {need['where']}."
    if verdict["fits"]:
        return f"{name} fits. Nearest to its limit: {_in_words(need)}."
    axes = " or ".join(verdict["unactuated_axes"])
    cause = f" Nothing can unload the wheels about {axes}." * bool(axes)
    return f"{name} does not fit. What binds: {_in_words(need)}.{cause}"


def change_lines(verdict: Verdict) -> list[str]:
    if verdict["fits"]:
        return []
    if not (changes := verdict["changes"]):
        return [_effector_hint(verdict) or f"{_NO_CHANGE} {_hint(verdict)}"]
    margin = verdict["change_margin"]
    how = (
        "" if margin is None else f" with a margin of {margin:.0%}" if margin else " with no margin"
    )
    lines = [f"To fit{how}, {'; '.join(c['words'] for c in changes)}:", _options(changes)]
    for change in verdict["instead"]:
        lines += [f"Or else {change['words']}:", _options([change])]
    need = verdict["binding"]
    if need["needed"] and need["needed"] > FAR_OVER * need["available"]:
        lines.append(f"That is a very large change. {_UNITS_HINT}")
    return lines


def margin_lines(verdict: Verdict) -> list[str]:
    lost, year, lines = verdict["one_wheel_lost"], verdict["year"], _roll_lines(verdict)
    if lost and not lost["binding"]:
        lines.append("One wheel lost: no margin, since no two wheels span three axes.")
    elif lost:
        vital = " or ".join(map(str, lost["vital_wheels"]))
        state = "still fits" if lost["fits"] else "does not fit"
        others = f"Without wheel {vital} an axis is lost. Of the others the" if vital else "The"
        lines.append(
            f"One wheel lost: {state}. {others} worst to lose is wheel {lost['lost_wheel']}: "
            f"{_in_words(lost['binding'])}."
        )
    if year:
        uses = [f"{figure_text(year['amt_travel_m'])} m of AMT travel"] * verdict["amt_fitted"]
        uses += [_roll_use(year)] if verdict["roll_actuator"] else []
        uses += [
            use_text(one["input"], one["wear"], year["input_use"][one["input"]])
            for one in verdict["inputs"]
        ]
        *most, last = uses or ["no actuator to wear"]
        lines.append(f"A year of this plan: {', '.join([*most, 'and ' * bool(most) + last])}.")
    elif orbit := verdict["earth_orbit"]:
        lines += _rod_lines(verdict, orbit)
    else:
        lines.append("A year of this plan: not worked out, since it does not fit.")
    return lines


def _roll_lines(verdict: Verdict) -> list[str]:
    if not (needed := verdict["roll_actuator_needed"]):
        return []
    if not needed["at_planned_roll"]:
        answer = "not needed, even at the planned roll"
    elif needed["with_free_roll"]:
        answer = "needed, even with a free roll"
    elif needed["as_given"]:
        answer = "needed at the planned roll, but not with --set maneuver.free_roll=true"
    else:
        answer = "not needed, since the roll is free"
    return [f"A roll actuator: {answer}."]


def _rod_lines(verdict: Verdict, orbit: dict[str, Any]) -> list[str]:
    if (factor := orbit["least_rod_factor"]) is None:
        return []
    dipole = figure_text(orbit["least_rod_dipole_am2"])
    return [
        f"With these wheels, the rods need at least {dipole} A·m² ({factor:.0%} of their size)."
    ]


def left_out_line(verdict: Verdict) -> str:
    return f"Not taken into account: {'; '.join(verdict['left_out'])}."


def _roll_use(year: dict[str, Any]) -> str:
    if (on_s := year["roll_on_s"]) is None:
        return "roll momentum that the RCDs cannot unload"
    if year["propellant_kg"] is not None:
        return (
            f"{figure_text(1e3 * year['propellant_kg'])} g of propellant in {figure_text(on_s)} s"
        )
    too_long = ", so they cannot keep up" * (on_s > YEAR_S)
    return f"the RCDs on for {figure_text(on_s / 3600)} h ({on_s / YEAR_S:.0%} of it{too_long})"


def _effector_hint(verdict: Verdict) -> str:
    """No key sizes an effector, so this says what it lacks."""
    need = verdict["binding"]
    if need["constraint"] == "input_direction":
        return f"{_NO_CHANGE} Flight code needs a truer model of {need['input']}."
    if need["constraint"] == "unloading":
        return (
            "It needs more torque to unload the wheels, as from torque_rods, or another attitude."
        )
    if need["constraint"] not in TORQUES:
        return ""
    axis = AXES[TORQUES.index(need["constraint"])]
    if need["needed"] > FAR_OVER * need["available"]:
        return (
            f"{_NO_CHANGE} It needs an actuator that gives {figure_text(need['needed'])} N·m "
            f"against the torque about {axis} there, or another attitude."
        )
    factor = need["needed"] / need["available"]
    return (
        f"To balance that hold, the effectors need about {max(factor, 1.01):.3g} times their "
        f"torque about {axis}, and more to unload the wheels."
    )


def _hint(verdict: Verdict) -> str:
    over = {n["constraint"]: n for n in verdict["constraints"] if n["needed"] > n["available"]}
    if "roll" in over and not over["roll"]["available"]:
        return "The RCDs need the Sun on their face: change the attitude, or set thrusters.fitted."
    if (
        over.keys() & {"pointing", "wheel_axes"}
        or verdict["binding"]["constraint"] == "attitude_loop"
    ):
        return "Look at the gains under adcs, the inertias, the wheels' true axes and any tip-off."
    return _UNITS_HINT


def _in_words(need: dict[str, Any]) -> str:
    where = f"{'at' if need['where'] == 'the start' else 'in'} {need['where']}"
    return f"{need_name(need)} {where}, {amount_text(need)} ({used_text(need)})"


def _options(changes: Sequence[dict[str, Any]]) -> str:
    keys = (item for change in changes for item in change["set"].items())
    texts = (f"{key}={value}".replace(" ", "") for key, value in keys)
    return "  " + " ".join(f"--set {shlex.quote(text)}" for text in texts)
