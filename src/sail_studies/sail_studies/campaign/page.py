"""A campaign's page: loss rates, distributions, and what drives the losses."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sail_analysis.actuators import Measure, Usage, by_measure
from sail_analysis.exports.figures import WIDTH_IN
from sail_analysis.metrics.requirements import is_solar_cruiser
from sail_analysis.metrics.usage import extra_decimals, text_table
from sail_analysis.pages.page import Page, Section
from sail_analysis.pages.panels import COLOURS
from sail_studies.campaign.notes import (
    MOST_LISTED,
    campaign_notes,
    closing_lines,
    headlines,
    warning_sections,
)
from sail_studies.campaign.pass_rates import pass_rate_rows
from sail_studies.campaign.plan import Plan
from sail_studies.campaign.rows import Row, unbalanced
from sail_studies.campaign.statistics import Driver, drivers, rate_text

_PLOTTED_GROUPS, _PLOTTED_MEASURES = 12, 12


def outcome_rows(plan: Plan, rows: Sequence[Row]) -> list[list[str]]:
    """A row for each scenario, grid point and manager."""
    counted = "Runs", "Failed", "Unbalanced", "Lost", "Warnings"
    measures = _main_measures(rows)
    table = [["", *counted, "Loss rate (95% interval)", *(m.label for m in measures)]]
    for label, group in _groups(plan, rows, by_grid=True).items():
        kept, lost = _with_status(group, "completed"), len(_with_status(group, "attitude_lost"))
        lost += len(_with_status(group, "reentered"))
        unfinished = len(group) - len(kept)
        rate = rate_text(unfinished, len(group))
        warnings = sum(row.get("warnings", 0) for row in group)
        counts = len(group), unfinished - lost, len(unbalanced(plan, group)), lost, warnings
        having = _by_measure(kept, measures[0])
        usage = [_median_and_range(having.get(m, ()), m) for m in measures]
        table.append([label, *map(str, counts), rate, *usage])
    return table


def requirement_table(plan: Plan, rows: Sequence[Row]) -> list[list[str]]:
    return pass_rate_rows(_groups(plan, rows, by_grid=True))


def campaign_lines(plan: Plan, rows: Sequence[Row]) -> list[str]:
    """For the terminal."""
    tables = outcome_rows(plan, rows), requirement_table(plan, rows)
    return [*(line for table in tables for line in text_table(table)), *closing_lines(plan, rows)]


def campaign_page(plan: Plan, rows: Sequence[Row]) -> Page:
    verdicts = [*headlines(plan, rows), *(("note", note) for note in campaign_notes(plan, rows))]
    groups = _groups(plan, rows, by_grid=False)
    method = (
        "A run is lost if its pointing error passed the limit, and has failed if the software "
        "could not go on. It is unbalanced if its actuators cannot cancel the torque in a hold. "
        "The loss rate counts every lost or failed run, and its interval is Clopper and Pearson's. "
        "Usage is the median (least to greatest) of the completed runs."
    )
    sections = [
        *warning_sections(rows),
        Section("Outcomes", [method], [outcome_rows(plan, rows)]),
        *_requirement_sections(plan, rows),
        *_effector_sections(plan, rows),
        _pointing_section(plan, rows),
        *_distribution_sections(groups),
        *_driver_sections(plan, groups),
    ]
    if unfinished := [row for row in rows if row["status"] != "completed"]:
        keys = "case", "scenario", "manager", "seed", "reason"
        listed = [[str(row[key]) for key in keys] for row in unfinished[:MOST_LISTED]]
        how = "`sail rerun DIR CASE` flies one again on the ROS graph, with a bag."
        if len(listed) < len(unfinished):
            how = f"The first {len(listed)} of {len(unfinished)}. {how}"
        sections.append(
            Section(
                "Runs that did not complete", [how], [[[k.capitalize() for k in keys], *listed]]
            )
        )
    return Page(f"Campaign {plan.name}: {len(rows)} runs", verdicts, sections)


def _main_measures(rows: Sequence[Row]) -> list[Measure]:
    """The peak wheel, with more decimals for small wheels, and then those of the actuators."""
    extra = max((extra_decimals(row.get("peak_wheel_nms") or 0.0) for row in rows), default=0)
    wheel = Measure("Peak wheel (N·m·s)", ("peak_wheel_nms",), f".{2 + extra}f")
    flown = [row for row in rows if row["status"] != "failed"]
    return [wheel, *(measure for measure in by_measure(flown) if measure.main)]


def _by_measure(rows: Sequence[Row], wheel: Measure) -> dict[Measure, list[Usage]]:
    return {wheel: list(rows), **by_measure(rows)}


def _requirement_sections(plan: Plan, rows: Sequence[Row]) -> Iterator[Section]:
    method = (
        "A run that did not complete meets no limit on its flight. The value and the margin are "
        "those of the worst case, which `sail rerun DIR CASE` flies again with a bag."
    )
    if table := requirement_table(plan, rows):
        yield Section("Requirements", [method], [table])


def _effector_sections(plan: Plan, rows: Sequence[Row]) -> Iterator[Section]:
    table = [
        [label, measure.label, _median_and_range(having, measure)]
        for label, group in _groups(plan, rows, by_grid=True).items()
        for measure, having in by_measure(_with_status(group, "completed")).items()
        if measure.columns[0].startswith("effector.")
    ]
    method = "Each input is in its own unit. Vectors are about b1, b2 and b3."
    if table:
        header = ["", "Measure", "Median (least to greatest) of the completed runs"]
        yield Section("Effectors", [method], [[header, *table]])


def _pointing_section(plan: Plan, rows: Sequence[Row]) -> Section:
    measures = [
        Measure(f"{name.capitalize()}, b{n} (″)", (f"{name}_pointing_3sigma_arcsec_b{n}",), ".1f")
        for name in ("slew", "hold")
        for n in (1, 2, 3)
    ]
    table = [["", *(measure.label for measure in measures)]]
    for label, group in _groups(plan, rows, by_grid=True).items():
        kept = _with_status(group, "completed")
        table.append([label, *(_median_and_range(kept, measure) for measure in measures)])
    method = "The 3σ error in each window, as the median (least to greatest) of the completed runs."
    if all(map(is_solar_cruiser, plan.scenarios)):
        method += " Solar Cruiser requires 60″, 60″ and 408″ (6.8′) about b1, b2 and b3."
    return Section("Pointing", [method], [table])


def _with_status(rows: Sequence[Row], status: str) -> list[Row]:
    return [row for row in rows if row["status"] == status]


def _groups(plan: Plan, rows: Sequence[Row], by_grid: bool) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        point = np.unravel_index(row["case"], plan.shape)[1:-2]
        values = [
            f"{k}={json.dumps(v[i], ensure_ascii=False)}"
            for (k, v), i in zip(plan.grid.items(), point, strict=True)
        ]
        groups[", ".join([row["scenario"], row["manager"], *values * by_grid])].append(row)
    return groups


def _values(rows: Sequence[Usage], measure: Measure, column: str) -> list[float]:
    return [measure.scale * row[column] for row in rows if row.get(column) is not None]


def _median_and_range(rows: Sequence[Usage], measure: Measure) -> str:
    texts = []
    for column in measure.columns:
        if values := _values(rows, measure, column):
            middle, low, high = (
                f"{v:z{measure.style}}" for v in np.percentile(values, [50, 0, 100])
            )
            texts.append(middle + f" ({low} to {high})" * (len(values) > 1))
    return ", ".join(texts) or "-"


def _distribution_sections(groups: dict[str, list[Row]]) -> Iterator[Section]:
    kept = {label: done for label, g in groups.items() if (done := _with_status(g, "completed"))}
    notes = ["These are of the completed runs."]
    if empty := [label for label in groups if label not in kept]:
        notes.append(f"No run completed for {'; '.join(empty)}.")
    if kept:
        yield Section("Distributions", notes, figures=[_distributions(kept)])


def _distributions(groups: dict[str, list[Row]]) -> Figure:
    """An actuator that no run used has no plot."""
    rows = [row for group in groups.values() for row in group]
    wheel, *others = _main_measures(rows)
    measures = [wheel, *(m for m in others if any(_values(rows, m, m.columns[0])))]
    count = min(len(measures), _PLOTTED_MEASURES)
    lines = (count + 1) // 2
    figure = Figure(figsize=(WIDTH_IN, 2.4 * lines), layout="constrained")
    plots = {m: figure.add_subplot(lines, 2, n) for n, m in enumerate(measures[:count], 1)}
    for index, (label, group) in enumerate(list(groups.items())[:_PLOTTED_GROUPS]):
        colour, dashes = COLOURS[index % 6], "--" if index >= 6 else "-"
        having = _by_measure(group, measures[0])
        for measure, axes in plots.items():
            if values := _values(having.get(measure, ()), measure, measure.columns[0]):
                axes.ecdf(values, label=label.replace("$", r"\$"), color=colour, linestyle=dashes)
    for measure, axes in plots.items():
        _label(axes, measure.label, "Cumulative fraction of runs")
    if (entries := figure.axes[0].get_legend_handles_labels())[0]:
        figure.legend(*entries, loc="outside upper center", ncols=3, fontsize=7, frameon=False)
    return figure


def _driver_sections(plan: Plan, groups: dict[str, list[Row]]) -> Iterator[Section]:
    method = (
        "Separation runs from −1 to 1, and is positive if the lost runs have the higher values "
        "(rank-biserial correlation, with Mann and Whitney's p, not corrected for the number of "
        "parameters). It sees one parameter at a time, and only effects in one direction. "
        "Unbalanced runs are included."
    )
    varied = (*plan.grid, *plan.disperse)
    for label, group in list(groups.items())[:_PLOTTED_GROUPS]:
        flown = [row for row in group if row["status"] != "failed"]
        columns = [
            name
            for name in (flown[0] if flown else ())
            if (name in varied or name.rpartition(".")[0] in varied)
            and all(isinstance(row.get(name), int | float) for row in flown)
        ]
        found = drivers(flown, columns)
        if found and not _with_status(group, "completed"):
            why = "No run completed, so no key tells the lost runs from the others."
            yield Section(f"What drives the losses: {label}", [why])
        elif found:
            table = [["Parameter", "Separation of lost runs", "p", "Correlation with peak wheel"]]
            for column, *numbers in found[:10]:
                styles = zip(numbers, ("+.2f", ".1g", "+.2f"), strict=True)
                table.append([column, *("-" if n is None else format(n, s) for n, s in styles)])
            figures = [_scatter(flown, found[:3])]
            yield Section(
                f"What drives the losses: {label}",
                [method] * bool(method),
                [table],
                figures=figures,
            )
            method = ""


def _scatter(rows: Sequence[Row], strongest: Sequence[Driver]) -> Figure:
    figure = Figure(figsize=(WIDTH_IN, 2.2), layout="constrained")
    for axes, driver in zip(
        figure.subplots(1, len(strongest), squeeze=False)[0], strongest, strict=True
    ):
        for status, colour, marker in (
            ("completed", COLOURS[0], "."),
            ("attitude_lost", COLOURS[1], "x"),
        ):
            points = [
                (row[driver.column], row["peak_wheel_nms"]) for row in _with_status(rows, status)
            ]
            axes.plot(
                *np.reshape(points, (-1, 2)).T, marker, color=colour, markersize=4, label=status
            )
        _label(axes, driver.column, "Peak wheel (N·m·s)")
    figure.axes[0].legend(fontsize=7)
    return figure


def _label(axes: Any, x: str, y: str) -> None:
    axes.set_xlabel(x, fontsize=8, parse_math=False)
    axes.set_ylabel(y, fontsize=8)
    axes.tick_params(labelsize=7)
    axes.locator_params(axis="x", nbins=4)
    axes.ticklabel_format(scilimits=(-2, 5), useOffset=False)
    axes.xaxis.get_offset_text().set_fontsize(7)
    axes.yaxis.get_offset_text().set_fontsize(7)
    axes.grid(alpha=0.25)
