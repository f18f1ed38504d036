"""The margins in words, in a table, and on a page with Bode and Nichols plots."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sail_analysis.exports.figures import WIDTH_IN
from sail_analysis.metrics.requirements import (
    missed,
    requirement_rows,
    requirements_sentence,
)
from sail_analysis.metrics.usage import printable, text_table
from sail_analysis.pages.page import Page, Section
from sail_analysis.pages.panels import COLOURS
from sail_analysis.signals import AXES
from sail_analysis.stability.margins import MOST_LATENCY_S, LoopMargins

_ROWS = {
    "gain_margin_db": ("Gain margin, upwards (dB)", ".1f"),
    "gain_margin_down_db": ("Gain margin, downwards (dB)", ".1f"),
    "phase_margin_deg": ("Phase margin (°)", ".1f"),
    "delay_margin_s": ("Delay margin (s)", ".1f"),
    "gain_crossover_rad_s": ("Gain crossover (rad/s)", ".3g"),
    "phase_crossover_rad_s": ("Phase crossover (rad/s)", ".3g"),
}
_METHOD = (
    "Each axis's loop is broken at the PID's output, while the other two stay closed. The model "
    "is linear and sampled at 1 Hz. It has the attitude filter, the roll-off, the wheel loop and "
    "the bending, on the vehicle as `truth` gives it. It leaves out saturation, quantisation, "
    "Coulomb friction, stored momentum and the momentum manager."
)
_SHOWN_DB = -80.0, 60.0


def headline(margins: LoopMargins) -> str:
    name, axes = margins.scenario.name, ", ".join(margins.unstable_axes)
    if axes:
        return f"The attitude loop of {name} is unstable about {axes}, so it has no margins."
    return f"The attitude loop of {name} is stable."


def margin_rows(margins: LoopMargins) -> list[list[str]]:
    rows = [["", *AXES]]
    for key, (label, style) in _ROWS.items():
        values = (getattr(axis, key) for axis in margins.axes.values())
        rows.append([label, *("-" if value is None else format(value, style) for value in values)])
    return rows


def notes(margins: LoopMargins) -> Iterator[str]:
    if margins.delay_s:
        yield f"The model has the {margins.delay_s} s of delay that the scenario's faults give."
    if any(
        not (fault.delay_s or fault.jitter_s) or fault.end_s for fault in margins.scenario.faults
    ):
        yield "Of the scenario's faults, only delays that never end are in the model."
    if (latency_s := margins.latency_margin_s) is not None:
        yield (
            "The delay margin is for a delay in the control law. A late sample or wheel command "
            "delays the loop on each wheel too: the vehicle stays stable if they all come "
            f"{'at least' if latency_s == MOST_LATENCY_S else 'up to'} {latency_s} s later."
        )


def margins_text(margins: LoopMargins) -> str:
    blocks = [
        text_table(margin_rows(margins)) * (not margins.unstable_axes),
        text_table(requirement_rows(margins.plain()["requirements"])),
        [printable(headline(margins)), *notes(margins)],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def margins_page(margins: LoopMargins) -> Page:
    tone = "bad" if margins.unstable_axes else "good"
    plots = figures(margins)
    sections = [
        Section("Margins", [_METHOD], [margin_rows(margins)]),
        Section("Bode plot", figures=[plots["bode"]]),
        Section("Nichols plot", ["The cross is the critical point."], figures=[plots["nichols"]]),
    ]
    verdicts = [(tone, headline(margins))]
    if required := margins.plain()["requirements"]:
        verdicts.append(("bad" if missed(required) else "good", requirements_sentence(required)))
        sections.insert(1, Section("Requirements", tables=[requirement_rows(required)]))
    verdicts += (("note", note) for note in notes(margins))
    return Page(f"Stability margins: {margins.scenario.name}", verdicts, sections)


def figures(margins: LoopMargins) -> dict[str, Figure]:
    bode, nichols = (Figure(figsize=(WIDTH_IN, 4.6), layout="constrained") for _ in range(2))
    (gain_plot, phase_plot), chart = bode.subplots(2, sharex=True), nichols.subplots()
    omega, gains = margins.response
    for axis, gain, colour, dashes in zip(AXES, gains, COLOURS, ("-", "--", "-."), strict=False):
        decibels = 20 * np.log10(np.maximum(np.abs(gain), 1e-30))
        shown = decibels > _SHOWN_DB[0] - 40  # further down, the phase is rounding noise
        degrees = np.full(len(gain), np.nan)
        degrees[shown] = np.unwrap(np.angle(gain[shown], deg=True) % 360 - 360, period=360)
        style: dict[str, Any] = {
            "color": colour,
            "linestyle": dashes,
            "linewidth": 1,
            "label": axis,
        }
        gain_plot.semilogx(omega, decibels, **style)
        phase_plot.semilogx(omega, degrees, **style)
        chart.plot(degrees, decibels, **style)
    low, high = chart.get_xlim()
    critical = [angle for angle in range(-900, 540, 360) if low <= angle <= high or angle == -180]
    chart.plot(critical, np.zeros(len(critical)), "k+", markersize=10)
    gain_plot.axhline(0, color="#555555", linewidth=0.6)
    for angle in critical:
        phase_plot.axhline(angle, color="#555555", linewidth=0.6)
    gain_plot.set(ylabel="Loop gain (dB)", ylim=_SHOWN_DB, xlim=(omega[0], omega[-1]))
    phase_plot.set(xlabel="Frequency (rad/s)", ylabel="Phase (°)")
    chart.set(xlabel="Phase (°)", ylabel="Loop gain (dB)", ylim=_SHOWN_DB)
    for plot in (gain_plot, phase_plot, chart):
        plot.grid(alpha=0.25, linewidth=0.4)
    gain_plot.legend(frameon=False)
    chart.legend(frameon=False)
    return {"bode": bode, "nichols": nichols}
