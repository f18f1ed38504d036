"""What is plotted of a run, the same for pages and for figures."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sail_analysis.actuators import Actuator, built_in, effectors_in
from sail_analysis.metrics.requirements import pointing_requirement
from sail_analysis.metrics.usage import usage_of
from sail_analysis.orbits import EARTH, CentralBody
from sail_analysis.pages.envelope import Curve, downsample
from sail_analysis.pages.orbit_signals import THRUST_AXES
from sail_analysis.pages.overview import Overview
from sail_analysis.pages.sensor_errors import SENSOR_TITLES
from sail_analysis.pages.time_axis import TimeUnit
from sail_analysis.run import Run, Source
from sail_analysis.signals import AXES, QUATERNION, WHEELS
from sail_core.arrays import Floats
from sail_core.scenario.schema import Scenario
from sail_core.units import ARCSEC

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f7f7f", "#000000")
"""Okabe and Ito's palette, which colour-blind readers can tell apart."""
SOLVER_TICKS = {0: "ok", 1: "relaxed", 2: "fallback"}
_AXIS_NAMES = ("yaw, b1", "pitch, b2", "roll, b3")
_WHEEL_NAMES = ("wheel 1", "wheel 2", "wheel 3", "wheel 4")


@dataclass
class Trace:
    label: str
    curve: Curve
    against: Curve | None = None
    """A reference or a true value, drawn dashed."""
    band: tuple[Floats, Floats, Floats] | None = None
    """Times, lower edge and upper edge."""
    limit: float | None = None
    """Its own level, where the panel's limits are those of different traces."""

    def in_time(self, unit: TimeUnit) -> "Trace":
        return replace(
            self,
            curve=(self.curve[0] / unit.seconds, self.curve[1]),
            against=self.against and (self.against[0] / unit.seconds, self.against[1]),
            band=self.band and (self.band[0] / unit.seconds, *self.band[1:]),
        )


@dataclass
class Panel:
    key: str
    title: str
    unit: str
    traces: list[Trace]
    limits: dict[str, float] = field(default_factory=dict)
    """Up to four levels, drawn on both sides of zero."""
    view: tuple[float, float] | None = None
    """The range shown at first, where a start-up transient would hide the rest."""
    first_on_top: bool = False
    """Else each trace is drawn over those before it."""
    short: bool = False
    """Whether it needs little height."""

    def in_time(self, unit: TimeUnit) -> "Panel":
        """With its times in this unit, where they were in seconds."""
        return replace(self, traces=[trace.in_time(unit) for trace in self.traces])


def panels(source: Source, buckets: int = 4000, beside: Iterable[Source] = ()) -> list[Panel]:
    """`beside` are the runs that share its plots."""
    run = Overview.of(source)
    smooth = all(Overview.of(one).has_smooth_euler_angles for one in (run, *beside))
    scenario, real = run.scenario, run.scenario.plant()

    def curve(name: str, column: int | None = None, scale: float = 1.0) -> Curve:
        signal = run[name]
        values = signal.values if column is None else signal.values[:, column]
        return downsample(signal.time_s, values * scale, buckets)

    def each(name: str, labels: tuple[str, ...], scale: float = 1.0) -> list[Trace]:
        return [Trace(label, curve(name, i, scale)) for i, label in enumerate(labels)]

    degrees = float(np.degrees(1.0))
    wheels = each("wheel_momentum", _WHEEL_NAMES[: real.wheels.count])
    solver = [Trace("", curve("solver_status"))]
    return [
        _attitude(run, buckets, smooth),
        Panel(
            "pointing", "Pointing error", "deg", [Trace("", curve("pointing_error", None, degrees))]
        ),
        _pointing_about(scenario, each("pointing_error_about", _AXIS_NAMES, 1 / ARCSEC)),
        _wheels(scenario, wheels),
        Panel("momentum", "Body momentum", "N·m·s", each("body_momentum", _AXIS_NAMES)),
        *actuator_panels(run, buckets),
        *_roll_offset(run, buckets),
        *(_disturbance(run, axis, buckets) for axis in range(3)),
        *budget_panels(run, buckets),
        *orbit_panels(run, buckets),
        Panel("solver", "Solver status", "", solver, view=(-0.3, 2.3), short=True),
    ]


def actuator_panels(run: Run, buckets: int = 4000) -> list[Panel]:
    """What drives each actuator, and then the true torque of each effector."""
    effectors = effectors_in(usage_of(run.summary))
    driven = [one for one in (*built_in(run.scenario.plant()), *effectors) if one.channels]
    found = [_actuator(run, actuator, buckets) for actuator in driven if actuator.signal in run]
    if torque := run.get("effector_torque"):
        for effector in effectors:
            traces = [
                Trace(label, downsample(torque.time_s, 1e6 * torque.values[:, column], buckets))
                for axis, label in zip(AXES, _AXIS_NAMES, strict=True)
                for column, name in enumerate(torque.columns)
                if name == f"{effector.name}.{axis}"
            ]
            title = f"Effector {effector.name}: true torque"
            found.append(Panel(f"{effector.key}.torque", title, "µN·m", traces))
    return found


def budget_panels(run: Overview, buckets: int = 4000) -> list[Panel]:
    """In Earth orbit, the size of each source's torque."""
    sizes = {name: run[f"torque of {name}"] for name in (run.budget.sources if run.budget else ())}
    traces = [
        Trace(name, downsample(size.time_s, 1e6 * size.values, buckets // 2))
        for name, size in sizes.items()
    ]
    title = "Size of the torque, by source"
    return [Panel("torque_budget", title, "µN·m", traces, first_on_top=True)] if traces else []


def orbit_panels(run: Overview, buckets: int = 4000) -> list[Panel]:
    """The elements and the thrust, where the orbit can change."""
    if not (body := CentralBody.of(run.scenario)) or "distance" not in run:
        return []

    def curve(name: str, scale: float = 1.0, column: int | None = None) -> Curve:
        values = run[name].values if column is None else run[name].values[:, column]
        return downsample(run[name].time_s, scale * values, buckets // 2)

    def one(name: str, title: str, unit: str, scale: float = 1.0) -> Panel:
        return Panel(name, title, unit, [Trace("", curve(name, scale))])

    time_s, distance_m = curve("distance")
    height = Trace("", (time_s, body.height_of(distance_m)))
    found = [Panel(f"distance_{body.name}", body.height, body.unit, [height])]
    if "thrust" not in run:
        return found
    along = [
        Trace(axis, curve("thrust_along", 1e3, i), curve("ideal_thrust_along", 1e3, i))
        for i, axis in enumerate(THRUST_AXES)
    ]
    sizes = [Trace("sunlight" * ("drag" in run), curve("thrust", 1e3, 0), curve("thrust", 1e3, 1))]
    sizes += [Trace("drag", curve("drag", 1e3))] if "drag" in run else []
    lines = [line[1] for trace in sizes for line in (trace.curve, trace.against) if line]
    most = 1.1 * np.nanmax(np.concatenate(lines), initial=0) or 1
    axis = one("semi_major_axis", "Semi-major axis", body.unit, 1 / body.unit_m)
    if body == EARTH:
        time_s, axis_km = axis.traces[0].curve
        change = Trace("", (time_s, axis_km - axis_km[:1]))
        axis = Panel("mean_semi_major_axis", "Change of the mean semi-major axis", "km", [change])
    return [
        *found,
        axis,
        one("eccentricity", "Eccentricity", ""),
        one("inclination", "Inclination", "deg", float(np.degrees(1.0))),
        Panel("thrust", "Thrust per mass (ideal sail dashed)", "mm/s²", sizes, view=(0, most)),
        Panel("thrust_along", "Thrust along the orbit's axes (ideal sail dashed)", "mm/s²", along),
    ]


def sensor_panels(source: Source, buckets: int = 1500) -> list[Panel]:
    """The difference is plotted, since a reading would hide under the truth's own line."""
    run, found = Overview.of(source), []
    for key in run.sensors:
        error = run[f"{key}_error"]
        labels = {"tachometer": _WHEEL_NAMES, "amt_encoder": AXES}.get(key, _AXIS_NAMES)
        traces = [
            Trace(label, downsample(error.time_s, values, buckets))
            for label, values in zip(labels, error.values.T, strict=False)
        ]
        title = f"{SENSOR_TITLES[key]}: reading less truth"
        found.append(Panel(key, title, error.unit, traces, first_on_top=True))
    return found


def _attitude(run: Overview, buckets: int, as_euler_angles: bool) -> Panel:
    form = "" if as_euler_angles else "_quaternion"
    signals = run[f"attitude{form}"], run[f"reference_attitude{form}"]
    title = "Attitude" if as_euler_angles else "Attitude quaternion"
    if run.scenario.held_to != "stars":
        from sail_models.environment.orbit import held_to_believed_orbit  # it loads the compiler

        inertial = held_to_believed_orbit(run.scenario)
        title += " from frame a" if inertial else ", turning with the Sun line"
    if as_euler_angles:
        true, wanted = (np.degrees(signal.values) for signal in signals)
    else:
        true, wanted = (signal.values for signal in signals)
        if len(true) and len(wanted) and true[0] @ wanted[0] < 0:
            true = -true
    traces = [
        Trace(
            label,
            downsample(signals[0].time_s, true[:, column], buckets),
            downsample(signals[1].time_s, wanted[:, column], buckets),
        )
        for column, label in enumerate(_AXIS_NAMES if as_euler_angles else QUATERNION)
    ]
    return Panel("attitude", f"{title} (reference dashed)", "deg" * as_euler_angles, traces)


def _actuator(run: Run, actuator: Actuator, buckets: int) -> Panel:
    time_s, values = run[actuator.signal].time_s, actuator.scale * run[actuator.signal].values
    panel = Panel(actuator.key, actuator.title, actuator.unit, [], actuator.limits)
    if actuator.pulsed:
        most = 1.2 * (np.abs(values).max(initial=0) or 1)  # a thruster's pulse is a small duty
        panel.traces = [Trace("", downsample(time_s, values, buckets))]
        panel.view, panel.short = (-most, most), True
    else:
        panel.traces = [
            Trace(channel.label, downsample(time_s, values[:, channel.column], buckets))
            for channel in actuator.channels
        ]
    return panel


def _roll_offset(run: Run, buckets: int) -> list[Panel]:
    if not run.scenario.maneuver.free_roll:
        return []
    flown, goal = (
        downsample(run[name].time_s, np.degrees(run[name].values), buckets)
        for name in ("roll_offset", "roll_goal")
    )
    bound = run.scenario.maneuver.max_roll_offset_deg
    limits = {"bound": bound} if bound < 180 else {}
    title = "Roll offset about b3 (goal dashed)"
    return [Panel("roll_offset", title, "deg", [Trace("", flown, goal)], limits)]


def _disturbance(run: Overview, axis: int, buckets: int) -> Panel:
    estimate, truth = (
        downsample(run[name].time_s, 1e6 * run[name].values[:, axis], buckets)
        for name in ("estimated_disturbance", "true_disturbance")
    )
    trace, view, band = Trace("", estimate, truth), None, run["disturbance_band"]
    if len(time_s := band.time_s):
        starts = np.arange(0, len(time_s), -(-len(time_s) // buckets))
        low, high = 1e6 * band.values[:, axis::3].T
        trace.band = (
            time_s[starts],
            np.minimum.reduceat(low, starts),
            np.maximum.reduceat(high, starts),
        )
        bottom = float(truth[1].min(initial=np.percentile(low, 5)))
        top = float(truth[1].max(initial=np.percentile(high, 95)))
        view = bottom - 0.1 * (top - bottom), top + 0.1 * (top - bottom)
    title = f"Disturbance, {_AXIS_NAMES[axis]}: estimate ±3σ (true dashed)"
    return Panel(f"disturbance_{axis + 1}", title, "µN·m", [trace], view=view)


def fault_spans(run: Run) -> list[tuple[float, float, str]]:
    """Start, end and name of each fault that began during the run."""
    last_s = run.summary["simulated_s"]
    faults = [fault for fault in run.scenario.faults if fault.start_s <= last_s]
    return [(f.start_s, min(f.end_s or last_s, last_s), f.label()) for f in faults]


def _pointing_about(scenario: Scenario, traces: list[Trace]) -> Panel:
    whose, levels = pointing_requirement(scenario)
    limits = _own_limits(traces, AXES, levels, f"{whose} 3σ, ", " and ")
    return Panel("pointing_about", "Pointing error about each axis", "arcsec", traces, limits)


def _wheels(scenario: Scenario, traces: list[Trace]) -> Panel:
    capacities = scenario.plant().wheels.capacities()[: len(traces)].tolist()
    limits = {"hard limit": capacities[0]}
    if len(set(capacities)) > 1:
        limits = _own_limits(traces, WHEELS, capacities, "limit of ", ", ")
    elif scenario.manager in ("mpc", "preview"):  # no other manager has a soft limit
        keys = scenario.preview if scenario.manager == "preview" else scenario.mpc
        limits["soft limit"] = keys.soft_limit_fraction * scenario.wheels.least_capacity()
    return Panel("wheels", "Wheel momentum", "N·m·s", traces, limits)


def _own_limits(
    traces: list[Trace], names: Sequence[str], levels: Sequence[float], lead: str, joint: str
) -> dict[str, float]:
    """Give each trace its level. Traces with the same level share a line."""
    sharing: dict[float, list[str]] = {}
    for trace, name, level in zip(traces, names, levels, strict=False):
        trace.limit = level
        sharing.setdefault(level, []).append(name)
    return {lead + joint.join(sharing[level]): level for level in sorted(sharing)}
