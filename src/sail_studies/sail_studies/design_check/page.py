"""A verdict as a page, with a map of the attitudes that can be held."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from sail_analysis.pages.page import Page, Section
from sail_core.arrays import Floats
from sail_core.errors import RunError
from sail_core.scenario.schema import Scenario
from sail_models.sail_files.load_table import covers
from sail_studies.balance import BALANCES, TORQUES, balance_needs
from sail_studies.design_check import wording
from sail_studies.design_check.earth_sizing import EarthSizing
from sail_studies.design_check.tables import tables
from sail_studies.design_check.verdict import Verdict
from sail_studies.planned_flight import planned_flight
from sail_studies.trim import Balancer

_POINTS, _AROUND_DEG, _MOST_LABELS = 73, 45.0, 12
_POINTS_WITH_INPUTS = 19  # each takes a search for the trim
_OUT, _MOST_USED = "#f4b8a0", 3.0
_EDGES = (
    ("AMT along b1", "#d55e00", "-"),
    ("AMT along b2", "#7b3294", "--"),
    ("Roll", "#000", ":"),
    ("Torque about b1", "#7b3294", "-."),
    ("Torque about b2", "#d55e00", "-."),
    ("Torque about b3", "#000", "-."),
)
"""For each of `BALANCES`."""
_CAPTIONS = {
    "Holds": [
        "A hold is balanced if the actuators can cancel its disturbance torque. In these tables, a "
        "cell such as “0.45 of 1” has what is needed, and then what the vehicle has."
    ],
    "Slews": [
        "“Unaided” is the momentum that a slew would put on a wheel if no other actuator helped. "
        "“Momentum” is the least that a wheel must hold if they do help."
    ],
    "Constraints": ["Each constraint is shown where it comes nearest to its limit."],
}


def check_page(scenario: Scenario, verdict: Verdict) -> Page:
    tone = "good" if verdict["fits"] else "bad"
    notes = [(tone, wording.headline(verdict))]
    notes += [("note", " ".join(lines))] if (lines := wording.change_lines(verdict)) else []
    notes += [("warning", text) for text in verdict["warnings"]]
    first = _best_day(scenario, verdict) if verdict["earth_orbit"] else [_held(scenario, verdict)]
    margins = [*wording.margin_lines(verdict), wording.left_out_line(verdict)]
    sections = [
        *first,
        *(
            Section(title, _CAPTIONS.get(title, ()), [rows])
            for title, rows in tables(verdict).items()
        ),
        Section("Margins and wear", margins),
    ]
    return Page(f"Check of {scenario.name}", notes, sections)


def _best_day(scenario: Scenario, verdict: Verdict) -> list[Section]:
    if verdict["binding"]["constraint"] == "attitude_loop":
        return []
    sizing = EarthSizing(scenario)
    model, wheels = sizing.model, sizing.wheels
    figure = Figure(figsize=(7.5, 6), layout="constrained")
    torques, momenta = figure.subplots(2, sharex=True)
    for source, torque_b in model.torques_b.items():
        sizes = 1e6 * np.linalg.norm(torque_b, axis=1)
        torques.plot(model.times_s / 3600, sizes, linewidth=0.8, label=source.replace("_", " "))
    for wheel, fill in enumerate(sizing.best(None).fill.T[: wheels.count], 1):
        momenta.plot(model.edges_s[1:] / 3600, 100 * fill, linewidth=0.8, label=f"wheel {wheel}")
    torques.set(ylabel="Size of the torque (µN·m)")
    momenta.set(xlabel="Time (h)", ylabel="Momentum (% of capacity)")
    for axes in torques, momenta:
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, frameon=False)
    key = (
        "The first plot has the true disturbance torques at the planned attitude. The second has "
        "the wheels' momentum, if the other actuators keep its peak as low as possible."
    )
    return [Section("Torques and momentum over a day", [key], figures=[figure])]


def _held(scenario: Scenario, verdict: Verdict) -> Section:
    if (flight := planned_flight(scenario)).moves:  # the map has the Sun of the start
        holds = [
            hold | {"attitude_deg": flight.as_at_start(hold["start_s"])}
            for hold in verdict["holds"]
        ]
    else:
        holds = verdict["holds"]
    roll_deg = holds[-1]["attitude_deg"][2]
    key = (
        "The colour shows how much of an actuator's range is needed to cancel the torque, for the "
        "actuator that needs the most. Beyond the lines the wheels fill, under any manager. "
        f"The map is for the last hold's roll of {roll_deg:.6g}°, and for the Sun at the start. "
        "Dots are the plan's holds. A cross is a hold that cannot be balanced, at its own roll "
        "and time."
    )
    figure = _map(scenario, verdict | {"holds": holds}, roll_deg)
    return Section("Attitudes that can be held", [key], figures=[figure])


def hold_utilisation(scenario: Scenario, yaws: Floats, pitches: Floats, roll_deg: float) -> Floats:
    """For each pitch and yaw (°), the part that is needed of each of `BALANCES`, and last the most
    of any input's range. NaN where the Sun is off the sail's table or on a face that is not
    modelled, and where an effector fails."""
    balancer, real = Balancer(scenario), scenario.plant()
    parts = np.full((len(pitches), len(yaws), len(BALANCES) + 1), np.nan)
    for row, column in np.ndindex(parts.shape[:2]):
        loads = balancer.loads(0, np.radians(np.array([yaws[column], pitches[row], roll_deg])))
        if not (covers(real.sail, loads.sun_b) and (loads.sun_b[2] < 0 or balancer.two_faced)):
            continue
        try:
            balance = balancer.under(loads)
        except RunError:  # the plan does not go here, so this is no error of the scenario
            continue
        used = dict.fromkeys([*BALANCES, "input_range"], 0.0)
        for need, _ in balance_needs(balancer, balance, ""):
            # A torque that the effectors give in full shows in their inputs' ranges.
            if need.constraint not in TORQUES or need.utilisation > 1:
                used[need.constraint] = max(used[need.constraint], need.utilisation)
        parts[row, column] = list(used.values())
    return parts


def _map(scenario: Scenario, verdict: Verdict, roll_deg: float) -> Figure:
    held = np.array([hold["attitude_deg"][:2] for hold in verdict["holds"]])
    low, high = held.min(axis=0) - _AROUND_DEG, held.max(axis=0) + _AROUND_DEG
    yaws, pitches = np.linspace(low, high, _POINTS_WITH_INPUTS if verdict["inputs"] else _POINTS).T
    parts = np.minimum(hold_utilisation(scenario, yaws, pitches, roll_deg), _MOST_USED)

    figure = Figure(figsize=(7.5, 6), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel="Yaw (°)", ylabel="Pitch (°)", facecolor="#d9d9d9")
    colours = colormaps["GnBu"].with_extremes(over=_OUT)
    worst = np.ma.masked_invalid(parts.max(axis=2))
    filled = axes.contourf(yaws, pitches, worst, np.linspace(0, 1, 11), cmap=colours, extend="max")
    figure.colorbar(filled, shrink=0.8).set_label("Fraction of the range that is needed")
    legend: list[Any] = [Patch(color=_OUT, label="Cannot be held")]
    for part, (label, colour, style) in zip(np.moveaxis(parts, 2, 0)[:-1], _EDGES, strict=True):
        if (part > 1).any() and (part < 1).any():
            axes.contour(yaws, pitches, part, [1.0], colors=colour, linestyles=style)
            legend.append(Line2D([], [], color=colour, linestyle=style, label=f"Limit: {label}"))
    if np.isnan(parts).any():
        off = "off the table" if scenario.plant().sail.table_file else "behind the sail"
        legend.append(Patch(color="#d9d9d9", label=f"Not estimated, as with the Sun {off}"))
    _mark_holds(axes, verdict["holds"])
    figure.legend(handles=legend, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _mark_holds(axes: Any, holds: list[dict[str, Any]]) -> None:
    places: dict[tuple[float, ...], list[dict[str, Any]]] = {}
    for hold in holds:
        places.setdefault(tuple(hold["attitude_deg"][:2]), []).append(hold)
    for place, here in places.items():
        mark = "o" if all(hold["balanced"] for hold in here) else "X"
        axes.plot(*place, mark, color="black", markeredgecolor="white", markersize=8)
        if len(places) <= _MOST_LABELS:
            label = ", ".join(str(hold["hold"]) for hold in here[:3]) + ", …" * (len(here) > 3)
            box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
            axes.annotate(label, place, (7, 5), textcoords="offset points", bbox=box)
