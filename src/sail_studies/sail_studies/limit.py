"""What any manager could do at best: a linear program that knows the truth and the future."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from sail_analysis.run import Run
from sail_core.errors import InputError, RunError
from sail_core.scenario.schema import Scenario
from sail_models.geometry import WheelShare
from sail_models.learnt_model import PARAMETERS
from sail_models.linear_model import MOMENTUM, STATES
from sail_mpc.preview.forecast import RAMP, Forecaster
from sail_mpc.preview.linear_program import LinearProgram

MAX_PERIODS = 3000
_RCD_COST_M = 1e-4  # for a period: too little to buy with travel, enough to leave none unneeded


class Best(NamedTuple):
    peak_wheel_nms: float
    amt_travel_m: float
    rcd_on_s: float


class Limit:
    """The linear model in steps of one manager period, with no faults. As in a run, the first
    command comes after one period. The RCDs may be on for any part of a period, and the wheels
    share momentum by pseudo-inverse."""

    def __init__(self, scenario: Scenario) -> None:
        self._real = real = scenario.plant()
        self._periods = ceil(real.duration_s / real.manager_period_s)
        if self._periods > MAX_PERIODS:
            raise InputError(
                f"duration_s: the limit is worked out for up to {MAX_PERIODS} periods "
                f"({MAX_PERIODS * real.manager_period_s} s), not {self._periods}"
            )
        forecaster = Forecaster(real)
        self._units = forecaster.linear.units[:STATES]
        self._forecast = forecaster.forecast(
            0, self._periods, np.zeros(PARAMETERS), np.zeros(3), np.zeros(2)
        )

    def lowest_peak(self) -> float:
        best = self._solve(None, use_rcd=True)
        if best is None:
            raise RunError(
                "the limit's linear program has no solution; check the gains and inertias"
            )
        return best.peak_wheel_nms

    def least_travel(self, cap_nms: float, *, use_rcd: bool) -> Best | None:
        """None if no plan keeps every wheel under the cap."""
        return self._solve(cap_nms, use_rcd)

    def _solve(self, cap_nms: float | None, use_rcd: bool) -> Best | None:
        real, n, model, units = self._real, self._periods, self._forecast, self._units
        step = np.multiply(real.amt.max_rate_m_s, real.manager_period_s)
        reach, thrifty = np.array(real.amt.max_position_m), cap_nms is not None
        later = (np.arange(n + 1) > 0)[:, None]  # all begins at zero

        program = LinearProgram()
        free = np.where(later, np.inf, 0.0)
        x = program.variables((n + 1, STATES), -free, free)
        position = program.variables((n + 1, 2), -reach * later, reach * later)
        moves = program.variables((n, 2, 2), 0.0, (step * later[:n])[..., None], 1.0 * thrifty)
        duty = program.variables((n, 2), 0.0, 1.0 * use_rcd * later[:n], _RCD_COST_M * thrifty)
        peak = program.variables((), 0.0, cap_nms or np.inf, 1.0 * (not thrifty))

        drift, amt = model.drift / units, model.amt / units[:, None]
        program.constrain(
            drift,
            drift,
            (1.0, x[1:, :, None]),
            (-model.transition * units / units[:, None], x[:-1, None]),
            (-RAMP * amt, position[1:, None]),
            ((RAMP - 1) * amt, position[:-1, None]),
            ((model.rcd / units)[..., None] * (-1.0, 1.0), duty[:, None]),
        )
        before_and_after = np.stack([position[:-1], position[1:]], axis=-1)
        program.constrain(
            np.zeros((n, 2)), 0.0, ((1.0, -1.0), before_and_after), ((1.0, -1.0), moves)
        )
        share = WheelShare(real.wheels).matrix(np.ones(4, dtype=bool))
        sides = np.vstack([share, -share])
        program.constrain(-np.inf, np.zeros((n, 8)), (sides, x[1:, None, MOMENTUM]), (-1.0, peak))

        optimum = program.solve(solver="ipm")
        if (values := optimum.values) is None:
            if "infeasible" not in optimum.status:
                raise RunError(f"the limit's linear program was not solved: {optimum.status}")
            return None
        wheels = float(np.abs(values[x[:, MOMENTUM]] @ share.T).max())
        return Best(
            wheels, float(values[moves].sum()), float(values[duty].sum()) * real.manager_period_s
        )


def describe_limit(scenario: Scenario, cap_nms: float) -> list[str]:
    if not 0 < cap_nms < np.inf:
        raise InputError(f"--cap: must be a number above 0, not {cap_nms}")
    limit, capacity = Limit(scenario), scenario.plant().wheels.least_capacity()
    peak = limit.lowest_peak()
    whose = (
        "within the vehicle: a manager that loses it could do better"
        if peak < capacity
        else "beyond the vehicle: no manager can keep the wheels from their limit"
    )
    lines = [
        f"{scenario.name} is {whose}.",
        f"Lowest possible wheel peak: {peak:.2f} N·m·s, of a capacity of {capacity:g}.",
    ]
    for use_rcd in (False, True):
        best = limit.least_travel(cap_nms, use_rcd=use_rcd) if peak <= cap_nms else None
        answer = "not possible" if best is None else f"{100 * best.amt_travel_m:.0f} cm"
        how = (
            "without the RCDs"
            if not use_rcd
            else f"with the RCDs on for {best.rcd_on_s:.0f} s"
            if best
            else "with the RCDs"
        )
        lines.append(f"Least AMT travel under {cap_nms:g} N·m·s, {how}: {answer}.")
    if scenario.faults:
        lines.append("The scenario's faults are not in these figures.")
    return lines


def limit_rows(runs: Sequence[Run]) -> list[list[str]]:
    """Rows for a comparison. Each run's cap is the peak that it reached itself."""
    peaks, travels = ["Limit: lowest peak (N·m·s)"], ["Limit: least travel at this peak (cm)"]
    for run in runs:
        limit, reached = Limit(run.scenario), run.summary["windows"]["all"]["peak_wheel_nms"]
        completed = run.summary["status"] == "completed" and reached
        best = limit.least_travel(reached, use_rcd=True) if completed else None
        peaks.append(f"{limit.lowest_peak():.3f}")
        travels.append("-" if best is None else f"{100 * best.amt_travel_m:.1f}")
    return [peaks, travels]
