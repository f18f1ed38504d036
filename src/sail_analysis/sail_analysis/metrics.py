"""The numbers of `summary.json`, gathered as a run streams past in bounded memory."""

import hashlib
from math import degrees
from typing import Any

import numpy as np

from sail_analysis.batch import Batch
from sail_core.arrays import Floats, Records
from sail_core.messages import SRP_TRUTH, RunResult, SolverStatus
from sail_core.scenario.schema import Scenario

SUMMARY_FORMAT_VERSION = 1

Summary = dict[str, Any]

_DIGESTED = ("attitude", "rate_b", "wheel_momentum", "amt_position")


class _Window:
    """The stamps after `start_s`, up to and with `end_s`."""

    def __init__(self, start_s: float, end_s: float) -> None:
        self.start_s, self.end_s = start_s, end_s
        self.before, self.after = np.zeros(4), np.zeros(4)  # the plant's odometers
        self.peak_wheel = self.peak_error = 0.0
        self.squares, self.estimates = np.zeros(3), 0
        self.flown = False

    def span(self, times: Records) -> slice:
        return slice(*np.searchsorted(times, (self.start_s, self.end_s), side="right"))

    def summary(self) -> Summary:
        used = (self.after - self.before) if self.flown else np.zeros(4)
        rms = np.sqrt(self.squares / self.estimates).tolist() if self.estimates else None
        return {
            "amt_travel_m": used[:2].tolist(),
            "rcd_cycles": round(used[2]),
            "rcd_on_s": float(used[3]),
            "peak_wheel_nms": self.peak_wheel if self.flown else None,
            "peak_pointing_error_deg": degrees(self.peak_error) if self.flown else None,
            "disturbance_rms_error_nm": rms,
        }


class Metrics:
    """Feed it batches in order of time. Where they are cut changes no bit of the result."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        boundary = scenario.metrics.window_boundary_s
        self._windows = {
            "all": _Window(-1, np.inf),
            "slew": _Window(-1, boundary),
            "hold": _Window(boundary, np.inf),
        }
        self._digest = hashlib.sha256()
        self._fallbacks = self._clipped = 0
        self._last_truth: Records = np.empty(0, SRP_TRUTH)
        self.time_s = 0

    def add(self, batch: Batch) -> None:
        self._add_states(batch.states)
        commands = batch.wheel_commands
        for window in self._windows.values():
            errors = commands["pointing_error"][window.span(commands["time_s"])]
            window.peak_error = float(errors.max(initial=window.peak_error))
        self._add_estimates(batch)
        self._fallbacks += sum(status.status != SolverStatus.OK for status in batch.statuses)

    def _add_states(self, states: Records) -> None:
        if not len(states):
            return
        self._digest.update(np.hstack([states[name] for name in _DIGESTED]).tobytes())
        self.time_s, self._clipped = int(states["time_s"][-1]), int(states["clipped_commands"][-1])
        wheels = np.abs(states["wheel_momentum"])
        for window in self._windows.values():
            span = window.span(states["time_s"])
            if span.start > 0:
                window.before = _odometers(states[span.start - 1])
            if span.stop > span.start:
                window.flown, window.after = True, _odometers(states[span.stop - 1])
                window.peak_wheel = max(window.peak_wheel, float(wheels[span].max()))

    def _add_estimates(self, batch: Batch) -> None:
        """Hold each estimate against the torque that the plant then applied."""
        truths = np.concatenate([self._last_truth, batch.truths])
        self._last_truth = truths[-1:]
        times = [estimate.time_s for estimate in batch.estimates]
        rows = np.searchsorted(truths["time_s"], times, side="right") - 1
        for estimate, row in zip(batch.estimates, rows, strict=True):
            for window in self._windows.values():
                if row >= 0 and window.start_s < estimate.time_s <= window.end_s:
                    window.squares += (estimate.disturbance_b - truths["disturbance_b"][row]) ** 2
                    window.estimates += 1

    def summary(self, result: RunResult, wall_s: float | None) -> Summary:
        return {
            "format_version": SUMMARY_FORMAT_VERSION,
            "status": str(result.status),
            "reason": result.reason,
            "manager": self._scenario.manager,
            "seed": self._scenario.seed,
            "simulated_s": self.time_s,
            "wall_s": None if wall_s is None else round(wall_s, 3),
            "state_digest": self._digest.hexdigest(),
            "solver_fallbacks": self._fallbacks,
            "clipped_commands": self._clipped,
            "windows": {name: window.summary() for name, window in self._windows.items()},
        }


def _odometers(state: Any) -> Floats:
    return np.array([*state["amt_travel"], state["rcd_cycles"], state["rcd_on_time"]])
