"""A run's panels as Bokeh plots that pan and zoom together."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from bokeh import models, plotting
from bokeh.layouts import column, row

from sail_analysis.pages.envelope import Curve
from sail_analysis.pages.overview import BINS, Overview
from sail_analysis.pages.panels import (
    COLOURS,
    SOLVER_TICKS,
    Panel,
    Trace,
    fault_spans,
    panels,
    sensor_panels,
)
from sail_analysis.pages.time_axis import TimeUnit

_DASHES = "solid", "dotted", "dashdot", "dashed"
_NO_TRACE = Trace("", (np.zeros(0), np.zeros(0)))


def linked_plots(runs: Mapping[str, Overview]) -> Any:
    """One run is coloured by component. Several are coloured by run, with a plot a component."""
    end_s = max(1, *(run.summary["simulated_s"] for run in runs.values()))
    unit = TimeUnit.of(end_s)
    time = models.Range1d(0, end_s / unit.seconds, bounds=(0, end_s / unit.seconds))
    faults = [
        (start_s / unit.seconds, end_s / unit.seconds, f"{name}: {fault}" if name else fault)
        for name, run in runs.items()
        for start_s, end_s, fault in fault_spans(run)
    ]
    first = next(iter(runs.values()))
    starts, ends = first.eclipses.spans_s().T / unit.seconds
    eclipses = models.ColumnDataSource({"x0": starts, "x1": ends}) if len(starts) else None
    plot = partial(_plot, time=time, unit=unit, faults=faults, eclipses=eclipses)
    each = [panels(run, max(BINS // len(runs), 500), runs.values()) for run in runs.values()]
    if len(runs) == 1:
        (run,), (*most, solver) = runs.values(), each[0]
        plots = [plot(panel) for panel in (*most, *sensor_panels(run), solver)]
        return column(*plots, sizing_mode="stretch_width")

    by_key: dict[str, dict[str, Panel]] = {}
    for name, its_panels in zip(runs, each, strict=True):
        for panel in its_panels:
            by_key.setdefault(panel.key, {})[name] = panel
    plots = []
    for key in sorted(by_key, key=lambda key: key.startswith(("disturbance", "solver"))):
        same = list(by_key[key].values())
        views = [panel.view for panel in same if panel.view]
        view = (min(v[0] for v in views), max(v[1] for v in views)) if views else None
        titles = " and ".join(dict.fromkeys(panel.title for panel in same))
        found = {(name, t.label): t for name, panel in by_key[key].items() for t in panel.traces}
        for label in dict.fromkeys(label for _, label in found):
            traces = [  # a run that lacks this part keeps its place, and so its colour
                replace(found[name, label], label=name) if (name, label) in found else _NO_TRACE
                for name in runs
            ]
            title = ": ".join(filter(None, [titles, label]))
            own = traces[0].limit
            limits = {name: at for name, at in same[0].limits.items() if own in (None, at)}
            shown = replace(same[0], title=title, traces=traces, view=view, limits=limits)
            plots.append(plot(shown))
    rows = [row(*plots[i : i + 2], sizing_mode="stretch_width") for i in range(0, len(plots), 2)]
    return column(*rows, sizing_mode="stretch_width")


def _plot(
    panel: Panel, time: Any, unit: TimeUnit, faults: list[tuple[float, float, str]], eclipses: Any
) -> Any:
    plot: Any = plotting.figure(
        title=panel.title,
        name=panel.key,
        x_range=time,
        frame_height=70 if panel.short else 160,
        sizing_mode="stretch_width",
        min_border_left=75,
        tools="box_zoom,xpan,xwheel_zoom,reset,save",
        toolbar_location="right",
        x_axis_label=unit.label,
        y_axis_label=panel.unit,
    )
    plot.toolbar.logo, plot.toolbar.autohide = None, True
    plot.toolbar.active_drag = plot.select_one(models.BoxZoomTool)
    plot.xaxis.formatter.use_scientific = False
    plot.yaxis.formatter.power_limit_low = -6
    plot.axis.axis_label_text_font_style = "normal"
    if panel.view:
        plot.y_range = models.Range1d(*panel.view)
    if panel.key == "solver":
        plot.yaxis.ticker, plot.yaxis.major_label_overrides = list(SOLVER_TICKS), SOLVER_TICKS

    drawn = {
        trace.label: _draw(plot, trace, COLOURS[index % len(COLOURS)])
        for index, trace in enumerate(panel.in_time(unit).traces)
    }
    if panel.first_on_top:
        plot.renderers = plot.renderers[::-1]
    lines = [renderers[0] for renderers in drawn.values()]
    tips = [("", "$name"), (unit.label.lower(), "@x{0.[00000]}"), (panel.unit, "@y")]
    plot.add_tools(models.HoverTool(renderers=lines, tooltips=tips))
    for (name, level), dash in zip(panel.limits.items(), _DASHES, strict=False):
        drawn[name] = [
            plot.line([0, time.end], [side, side], color="#555555", line_dash=dash)
            for side in (level, -level)
        ]
    # A bare string would name a column of the data, so each label is marked as a value.
    items = [models.LegendItem(label={"value": k}, renderers=v) for k, v in drawn.items() if k]
    if items:
        legend = models.Legend(
            items=items, orientation="horizontal", location="left", click_policy="hide"
        )
        legend.update(
            padding=0, margin=2, spacing=14, border_line_color=None, label_text_font_size="12px"
        )
        plot.add_layout(legend, "above")
    if eclipses:
        shade = {"fill_color": "black", "fill_alpha": 0.08, "line_color": None, "level": "underlay"}
        plot.vstrip("x0", "x1", source=eclipses, name="eclipses", **shade)
    for number, (start, end, name) in enumerate(faults):
        plot.add_layout(
            models.BoxAnnotation(left=start, right=end, fill_color="#d55e00", fill_alpha=0.07)
        )
        if panel.key in ("attitude", "wheels"):
            place = {
                "x": start,
                "x_offset": 3,
                "y": 136 - 12 * (number % 11),
                "y_units": "screen",
            }
            plot.add_layout(
                models.Label(text=name, text_font_size="11px", text_color="#a04000", **place)
            )
    return plot


def _draw(plot: Any, trace: Trace, colour: str) -> list[Any]:
    renderers = [
        plot.line(*_compact(trace.curve), color=colour, line_width=1.4, name=trace.label or " ")
    ]
    if trace.band:
        time, low, high = trace.band[0], *(np.float32(edge) for edge in trace.band[1:])
        renderers.append(plot.varea(time, low, high, color=colour, alpha=0.15, level="underlay"))
    if trace.against:
        renderers.append(plot.line(*_compact(trace.against), color="black", line_dash="dashed"))
    return renderers


def _compact(curve: Curve) -> tuple[Any, Any]:
    """Single precision holds whole numbers exactly up to 2²⁴, but not every second of a day, nor
    a small change of a large value."""
    time, values = (part.astype(np.float32) for part in curve)
    known = curve[1][np.isfinite(curve[1])]
    is_fine = len(known) and 0 < np.ptp(known) < 1e-3 * np.abs(known).max()
    return time if np.array_equal(time, curve[0]) else curve[0], curve[1] if is_fine else values
