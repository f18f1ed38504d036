"""A verdict as tables, the same for the terminal and for the page."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from sail_analysis.signals import AXES
from sail_studies.balance import BALANCES, TORQUES
from sail_studies.design_check.needs_text import (
    NAMES,
    amount_text,
    figure_text,
    need_name,
    needed_of,
    used_text,
)
from sail_studies.design_check.verdict import Verdict

Rows = list[list[str]]
_ALL_UP_TO, _WORST = 5, 3  # holds, or slews, in the terminal
_NOT_ESTIMATED = "not estimated"
_HOLD_HEADS = {
    "amt_b1": "AMT b1 (m)",
    "amt_b2": "AMT b2 (m)",
    "roll": "Roll (N·m)",
    **{name: f"About {axis} (N·m)" for name, axis in zip(TORQUES, AXES, strict=True)},
}
_SLEW_HEADS = "Momentum (N·m·s)", "Torque (N·m)", "Fastest (°/s)"


def tables(verdict: Verdict, *, worst: bool = False) -> dict[str, Rows]:
    """By title. A cell of two numbers has what is needed, then what there is.

    With `worst`, a long plan has rows only for the holds and the slews that need the most.
    """
    shown = verdict | {kind: _worst(verdict, kind) for kind in ("holds", "slews") if worst}
    slews, holds = shown["slews"], shown["holds"]

    def titled(kind: str) -> str:
        count, of = len(shown[kind]), len(verdict[kind])
        return kind.title() + f": the {count} worst of {of}; --json and --out have all" * (
            count < of
        )

    needs = [_hold_needs(verdict, hold) for hold in holds]
    names = [name for name in BALANCES if any(name in each for each in needs)]
    found = {
        **_budget(verdict["earth_orbit"]),
        titled("holds"): [
            ["Hold", "Time (s)", "Attitude (°)", *(_HOLD_HEADS[name] for name in names), ""],
            *(_hold_row(hold, each, names) for hold, each in zip(holds, needs, strict=True)),
        ],
        "The fixed roll at which the nominal sail has no roll torque": list(_null_rows(shown)),
        titled("slews"): [
            ["Slew", "Time (s)", "Goal (°)", "Rate (°/s)", "Unaided (N·m·s)", *_SLEW_HEADS],
            *(
                [
                    str(slew["slew"]),
                    _span(slew),
                    _angles(slew["goal_deg"]),
                    figure_text(max(slew["rate_deg_s"]))
                    if verdict["steered"]
                    else _lead_rate(slew, slew["rate_deg_s"]),
                    figure_text(slew["unaided_momentum_nms"]),
                    *_slew_cells(slew, slew),
                ]
                for slew in slews
            ),
        ],
        "Slews with one wheel lost": [
            ["Slew", "Wheel lost", *_SLEW_HEADS],
            *(
                [str(slew["slew"]), str(lost["lost_wheel"]), *_slew_cells(slew, lost)]
                for slew in slews
                if (lost := slew["one_wheel_lost"])
            ),
        ],
        "Effectors' inputs at balance": list(_input_rows(shown)),
        "Constraints": [
            ["Constraint", "Tightest in", "Needs", "Used", ""],
            *_constraint_rows(verdict),
        ],
    }
    if verdict["steered"]:  # whose slews have no rate to choose
        for title in titled("slews"), "Slews with one wheel lost":
            found[title] = [row[:-1] for row in found[title]]
    return {title: rows for title, rows in found.items() if len(rows) > 1}


def _budget(orbit: dict[str, Any] | None) -> dict[str, Rows]:
    if not orbit:
        return {}
    title = (
        f"Torques over {orbit['orbits']} orbit{'s' * (orbit['orbits'] > 1)} of "
        f"{orbit['period_s']:.0f} s, with {orbit['eclipse_fraction']:.0%} of the time in eclipse"
    )
    rows = [
        [source.replace("_", " "), *map(figure_text, figures.values())]
        for source, figures in orbit["torques"].items()
    ]
    return {title: [["Source", "Peak (N·m)", "Mean size (N·m)", "Net impulse (N·m·s)"], *rows]}


def _null_rows(verdict: Verdict) -> Iterator[list[str]]:
    """Of the nominal sail. A free roll has the offset of the true one too."""
    turns = any(hold["roll_offset_deg"] for hold in verdict["holds"])
    yield ["Hold", "Turn about b3 (°)", "Attitude (°)", *["Checked at (°)"] * turns]
    for hold in verdict["holds"]:
        cells = ["none", "-"]
        if null := hold["roll_null"]:
            cells = [
                f"{null['offset_deg']:z.2f}",
                ", ".join(f"{a:z.2f}" for a in null["attitude_deg"]),
            ]
        yield [str(hold["hold"]), *cells, *[f"{hold['roll_offset_deg']:z.2f}"] * turns]


def _worst(verdict: Verdict, kind: str) -> list[dict[str, Any]]:
    """Of the holds or the slews, in order of time. The one that binds is among them."""
    parts: list[dict[str, Any]] = verdict[kind]
    if len(parts) <= _ALL_UP_TO:
        return parts

    def rank(part: dict[str, Any]) -> tuple[bool, float]:
        if kind == "holds":
            pairs = [*_hold_needs(verdict, part).values()]
        else:
            pairs = [
                (part["momentum_nms"], part["capacity_nms"]),
                (part["torque_nm"], part["max_torque_nm"]),
            ]
        pairs += [(one["range_used"], 1.0) for one in part["inputs"].values()]
        used = max((abs(needed) / (has or 1e-30) for needed, has in pairs), default=0.0)
        return verdict["binding"]["where"] != f"{kind[:-1]} {part[kind[:-1]]}", -round(used, 4)

    return sorted(sorted(parts, key=rank)[:_WORST], key=lambda part: part["start_s"])


def _hold_needs(verdict: Verdict, hold: dict[str, Any]) -> dict[str, tuple[float, float]]:
    """What is needed and what there is, for each of `BALANCES` that applies."""
    needs = {name: (one["needed"], one["available"]) for name, one in hold["torques"].items()}
    if verdict["amt_fitted"]:
        needs["amt_b1"], needs["amt_b2"] = zip(
            hold["amt_position_m"], hold["amt_reach_m"], strict=True
        )
    if verdict["roll_actuator"]:
        needs["roll"] = hold["roll_torque_nm"], hold["roll_authority_nm"]
    return needs


def _hold_row(
    hold: dict[str, Any], needs: dict[str, tuple[float, float]], names: Sequence[str]
) -> list[str]:
    def cell(name: str) -> str:
        needed, available = needs[name]
        return needed_of(np.round(needed, 9) + 0.0 if name.startswith("amt") else needed, available)

    cells = [cell(name) if name in needs else "-" for name in names]
    remark = (
        "" if hold["balanced"] else "not balanced" + ", but short" * (not hold["needs_balance"])
    )
    if hold["balanced"] and not hold["estimated"]:
        cells, remark = ["-"] * len(names), _NOT_ESTIMATED
    return [str(hold["hold"]), _span(hold), _angles(hold["attitude_deg"]), *cells, remark]


def _input_rows(verdict: Verdict) -> Iterator[list[str]]:
    """The value that is farthest from rest, and the part of the range that it takes."""
    yield ["Input", "Range", "In", "Value", "Used"]
    parts = [
        (f"{kind} {one[kind]}", one) for kind in ("hold", "slew") for one in verdict[f"{kind}s"]
    ]
    for one in verdict["inputs"]:
        first = [one["input"], f"{figure_text(one['low'])} to {figure_text(one['high'])}"]
        for where, part in sorted(parts, key=lambda named: named[1]["start_s"]):
            value, used = part["inputs"][one["input"]].values()
            known = part.get("estimated", True)
            yield [
                *first,
                where,
                *([figure_text(value), f"{used:.0%}"] if known else ["-", _NOT_ESTIMATED]),
            ]
            first = ["", ""]


def _constraint_rows(verdict: Verdict) -> Iterator[list[str]]:
    """The actuators are shown in their worst hold, even if that one is short."""
    needs = {need_name(need): need for need in verdict["constraints"]}
    for hold in verdict["holds"]:
        for constraint, (signed, has) in _hold_needs(verdict, hold).items():
            name, amount = NAMES[constraint], abs(signed)
            old = needs.get(
                name, {"constraint": constraint, "needed": 0, "available": 1, "unit": "N·m"}
            )
            if amount > has and amount * old["available"] > old["needed"] * has:
                needs[name] = old | {
                    "where": f"hold {hold['hold']}",
                    "needed": amount,
                    "available": has,
                }
    unknown = ", ".join(str(hold["hold"]) for hold in verdict["holds"] if not hold["estimated"])
    for name, need in needs.items():
        remarks = ["the wheels store the rest"] * (
            verdict["fits"] and need["needed"] > need["available"]
        )
        of_holds = need["constraint"] in (*BALANCES, "input_range")
        remarks += [f"{_NOT_ESTIMATED} in hold {unknown}"] * bool(unknown and of_holds)
        yield [name, need["where"], amount_text(need), used_text(need), "; ".join(remarks)]
    for name in ("wheel_torque", "wheel_momentum", "pointing"):
        if NAMES[name] not in needs:
            yield [NAMES[name], "-", "-", "-", _NOT_ESTIMATED]


def _slew_cells(slew: dict[str, Any], needs: dict[str, Any]) -> list[str]:
    fastest = needs["fastest_rate_deg_s"]
    return [
        needed_of(needs["momentum_nms"], needs["capacity_nms"]),
        needed_of(needs["torque_nm"], needs["max_torque_nm"]),
        f"{_lead_rate(slew, fastest)} in {needs['shortest_s']:.0f} s" if fastest else "none",
    ]


def _lead_rate(slew: dict[str, Any], rates: Sequence[float]) -> str:
    """That of the angle which takes the longest."""
    times = np.abs(np.subtract(slew["goal_deg"], slew["origin_deg"])) / slew["rate_deg_s"]
    return figure_text(rates[int(times.argmax())])


def _span(part: dict[str, Any]) -> str:
    return f"{part['start_s']:.0f}-{part['end_s']:.0f}"


def _angles(attitude_deg: Sequence[float]) -> str:
    return ", ".join(f"{angle:g}" for angle in attitude_deg)
