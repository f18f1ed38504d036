"""Which goal attitudes and slew rates each manager survives."""

from collections.abc import Sequence
from itertools import product
from math import ceil
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from pydantic import Field

from sail_analysis.metrics.usage import momentum_text
from sail_analysis.pages.page import Page, Section
from sail_core.effectors.collection import check_effectors
from sail_core.errors import InputError
from sail_core.external import refuse_external
from sail_core.manager import check_manager
from sail_core.scenario.keys import fields
from sail_core.scenario.keys.maneuver import PLAN_KEYS
from sail_core.scenario.load import load_scenario
from sail_core.scenario.schema import Scenario
from sail_core.scenario.text.yaml_text import Document, parse_yaml
from sail_core.scenario.validation import validate
from sail_studies.campaign.notes import campaign_notes, headlines, warning_sections
from sail_studies.campaign.plan import MAX_CASES, Plan
from sail_studies.campaign.rows import Row, unbalanced

_MAX_CELLS = 5000
_SETTLE_S = 3000  # the least time at rest after each slew


class _Axes(fields.Section):
    rate: tuple[fields.Positive, ...] = Field(min_length=1)
    yaw: tuple[fields.Number, ...] = Field(min_length=1)
    pitch: tuple[fields.Number, ...] = Field(min_length=1)


class Envelope:
    """A campaign with a scenario for each rate, yaw and pitch. Roll is the scenario's own."""

    def __init__(
        self, base: Scenario, managers: Sequence[str], yaw: str, pitch: str, rate: str, seeds: int
    ) -> None:
        given = {
            key: parse_yaml(f"[{text.strip().strip('[]')}]", f"--{key}", lines=False).data
            for key, text in {"rate": rate, "yaw": yaw, "pitch": pitch}.items()
        }
        axes = validate(_Axes, given, Document())
        self._rates, self._yaws, self._pitches = (sorted(set(values)) for _, values in axes)
        self._cells = list(product(self._rates, self._yaws, self._pitches))
        self._capacity = base.plant().wheels.capacities().max()
        names = tuple(dict.fromkeys(load_scenario(base, {"manager": m}).manager for m in managers))
        for name in names:
            managed = load_scenario(base, {"manager": name})
            refuse_external(managed)
            check_manager(name)
            check_effectors(managed)
        for key in PLAN_KEYS:
            if getattr(base.maneuver, key):
                raise InputError(f"maneuver.{key}: an envelope varies one slew, so give none")
        if len(self._cells) > _MAX_CELLS or len(self._cells) * seeds * len(names) > MAX_CASES:
            raise InputError(f"an envelope is limited to {_MAX_CELLS} cells and {MAX_CASES} runs")
        self.plan = Plan(
            name=f"envelope of {base.name}",
            scenarios=tuple(_scenario(base, *cell) for cell in self._cells),
            managers=names,
            seeds=tuple(range(base.seed, base.seed + seeds)),
        )

    def table(self, rows: Sequence[Row]) -> list[list[str]]:
        texts, _ = self._outcomes(rows)
        first_cases = range(0, self.plan.size, self.plan.size // len(self._cells))
        return [
            ["Rate ×", "Yaw (°)", "Pitch (°)", *self.plan.managers, "First case"],
            *(
                [*(f"{value:g}" for value in cell), *text, str(case)]
                for cell, text, case in zip(self._cells, texts, first_cases, strict=True)
            ),
        ]

    def page(self, rows: Sequence[Row]) -> Page:
        texts, peaks = self._outcomes(rows)
        verdicts = headlines(self.plan, rows)
        verdicts += [
            ("note", f"{name} survives {np.isfinite(column).sum()} of {len(self._cells)} cases.")
            for name, column in zip(self.plan.managers, peaks.T, strict=True)
        ]
        verdicts += [("note", note) for note in campaign_notes(self.plan, rows)]
        seeds = len(self.plan.seeds)
        worst = f": the worst of {seeds} seeds" if seeds > 1 else ""
        key = (
            "Each cell is a slew to that goal and back, with the peak wheel momentum in "
            f"N·m·s{worst}. A star marks a goal at which the actuators cannot cancel the torque, "
            "so that no manager could stay there."
        )
        sections = [
            Section("Map", [key], figures=[self._map(texts, peaks)]),
            Section("Table", tables=[self.table(rows)]),
            *warning_sections(rows),
        ]
        return Page(self.plan.name[0].upper() + self.plan.name[1:], verdicts, sections)

    def _outcomes(self, rows: Sequence[Row]) -> tuple[Any, Any]:
        """For each cell and manager: a few words, and the peak (NaN unless all completed)."""
        runs = np.array(rows, dtype=object).reshape(self.plan.shape).transpose(0, 2, 1)
        texts, peaks = np.empty(runs.shape[:2], dtype=object), np.full(runs.shape[:2], np.nan)
        for index in np.ndindex(peaks.shape):
            statuses = [row["status"] for row in runs[index]]
            text = ", ".join(
                word + f" {count}/{len(statuses)}" * (len(statuses) > 1)
                for word, status in (
                    ("lost", "attitude_lost"),
                    ("re-entered", "reentered"),
                    ("failed", "failed"),
                )
                if (count := statuses.count(status))
            )
            if not text:
                peaks[index] = max(row["peak_wheel_nms"] for row in runs[index])
                text = momentum_text(float(peaks[index]), 2)
            texts[index] = text + "*" * bool(unbalanced(self.plan, list(runs[index])))
        return texts, peaks

    def _map(self, texts: Any, peaks: Any) -> Figure:
        managers, shape = (
            self.plan.managers,
            (len(self._rates), len(self._yaws), len(self._pitches), -1),
        )
        texts, peaks = texts.reshape(shape), peaks.reshape(shape)
        size = len(managers) * (0.5 + 0.45 * shape[2]) + 1, shape[0] * (0.7 + 0.3 * shape[1])
        figure = Figure(figsize=(min(size[0], 30), min(size[1], 40)), layout="constrained")
        grid = figure.subplots(shape[0], len(managers), squeeze=False)
        colours = colormaps["YlGnBu"].with_extremes(bad="#f4b8a0")
        for (r, m), axes in np.ndenumerate(grid):
            cells = peaks[r, :, :, m]
            image = axes.imshow(
                cells, colours, vmin=0, vmax=self._capacity, origin="lower", aspect="auto"
            )
            for (y, x), text in np.ndenumerate(texts[r, :, :, m]):
                ink = "white" if cells[y, x] > 0.55 * self._capacity else "black"
                axes.text(x, y, text, ha="center", va="center", fontsize=7, color=ink)
            axes.set_title(
                f"{managers[m]}, rate × {self._rates[r]:g}", fontsize=8, parse_math=False
            )
            axes.set_xticks(range(shape[2]), [f"{v:g}" for v in self._pitches], fontsize=7)
            axes.set_yticks(range(shape[1]), [f"{v:g}" for v in self._yaws], fontsize=7)
        figure.supxlabel("Goal pitch (°)", fontsize=8)
        figure.supylabel("Goal yaw (°)", fontsize=8)
        figure.colorbar(image, ax=grid, shrink=0.7).set_label("Peak wheel (N·m·s)", fontsize=8)
        return figure


def _scenario(base: Scenario, rate: float, yaw: float, pitch: float) -> Scenario:
    """The return and the end move later where a slew would otherwise run into them."""
    old = base.maneuver
    changes = {
        "goal_deg": (yaw, pitch, old.goal_deg[2]),
        "rate_deg_s": (rate * old.rate_deg_s[0], rate * old.rate_deg_s[1], old.rate_deg_s[2]),
    }
    new = old.model_copy(update=changes)
    length_s = new.end_s(new.legs()[0]) - old.start_s + _SETTLE_S
    return_s = max(old.return_s, old.start_s + length_s)
    end_s = (return_s if old.return_s < base.duration_s else old.start_s) + length_s
    keys = {
        "name": f"rate x{rate:g}, yaw {yaw:g}, pitch {pitch:g}",
        "duration_s": max(base.duration_s, ceil(end_s)),
        "maneuver": changes | {"return_s": return_s},
    }
    return load_scenario(base, keys)
