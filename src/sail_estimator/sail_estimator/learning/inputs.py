"""From one measurement to the next: what the actuators did, and what the attitude did."""

from typing import NamedTuple

import numpy as np

from sail_core.arrays import Flags, Floats, Vector
from sail_core.messages import Measurement
from sail_core.scenario.schema import Scenario
from sail_estimator.learning.balance import Period
from sail_models.compiled import kernel
from sail_models.reference import Reference, reference_at
from sail_models.rotations import euler_rate
from sail_models.vectors import ZERO, after, minus, plus, times

_LEAST_BACKLASH_M = 1e-5


class Observed(NamedTuple):
    errors: Floats
    """The attitude error's mean over the period, then its latest value."""
    valid: Flags
    reference: Floats
    turned: float
    """rad, by the reference in this period."""
    amt_move: Floats
    wheels_b: Floats
    blind: bool
    """Whether the wheels' momentum is a guess."""
    error_integral: Floats


class Inputs:
    """`take` brings `period` and `play` up to a measurement."""

    def __init__(self, scenario: Scenario, reference: Reference) -> None:
        self._period_s, self._reference = scenario.manager_period_s, reference
        self._backlash = max(scenario.amt.backlash_m, _LEAST_BACKLASH_M)
        self._speed, self.play = scenario.amt.max_rate_m_s, np.zeros(2)
        self._on_truth = scenario.adcs.feedback == "truth"
        self._feeds_forward = scenario.adcs.feedforward
        self._last: tuple[Measurement, Observed] | None = None

    def take(self, now: Measurement) -> Observed:
        period_s, (has_attitude, _, has_wheels, has_integral) = self._period_s, now.valid.tolist()
        if self._last:
            last, seen = self._last
            integral_b = now.momentum_integral_b - last.momentum_integral_b
            had_wheels, had_integral = last.valid.tolist()[2:]
            first_amt, first_integral, was = last.amt_position, seen.error_integral, seen.reference
        else:  # the AMT has not moved yet, and both integrals began at zero
            integral_b, had_wheels, had_integral = now.momentum_integral_b, True, True
            first_amt, first_integral, was = now.amt_position, np.zeros(3), self._reference.at(0)[0]
        wheels_b = now.momentum_b if has_wheels else integral_b / period_s
        first_wheels_b = seen.wheels_b if self._last else 2 * integral_b / period_s - wheels_b
        move, first_play = now.amt_position - first_amt, self.play
        self.play = np.minimum(np.maximum(first_play + move / self._backlash, -0.5), 0.5)
        self.period = Period.new(
            start_s=now.time_s - period_s,
            length_s=period_s,
            first_wheels_b=first_wheels_b,
            last_wheels_b=wheels_b,
            wheels_integral_b=integral_b,
            first_amt=first_amt,
            last_amt=now.amt_position,
            amt_speed=self._speed,
            first_play=first_play,
            last_play=self.play,
            rcd_pulse=now.rcd_pulse,
        )

        reference = self._reference.at(now.time_s)[0]
        integral = now.error_integral if has_integral else first_integral
        has_mean = has_integral and had_integral and has_wheels and had_wheels
        mean = (integral - first_integral) / period_s
        if not self._feeds_forward:  # the attitude is then smooth where the reference is not
            mean += _beyond_cubic(self._reference.legs, now.time_s - period_s, period_s)
        seen = Observed(
            errors=np.concatenate([mean, now.attitude - reference]),
            valid=np.array([has_mean and (has_attitude or self._on_truth), has_attitude]).repeat(3),
            reference=reference,
            turned=float(np.abs(reference - was).max()),
            amt_move=np.abs(move),
            wheels_b=wheels_b,
            blind=not (has_wheels or self._on_truth),
            error_integral=integral,
        )
        self._last = now, seen
        return seen


@kernel
def _beyond_cubic(legs: Floats, start_s: int, length_s: int) -> Vector:
    """The reference's mean over a period, less that of the cubic through its ends. They differ
    where its acceleration switches within the period."""
    first, first_rate_b = reference_at(legs, float(start_s))
    last, last_rate_b = reference_at(legs, float(start_s + length_s))
    middle, bulge = times(0.5, plus(first, last)), ZERO
    for time_s in range(start_s + 1, start_s + length_s):
        bulge = after(bulge, minus(reference_at(legs, float(time_s))[0], middle), 1 / length_s)
    bend = minus(euler_rate(last, last_rate_b), euler_rate(first, first_rate_b))
    return after(bulge, bend, (length_s - 1 / length_s) / 12)
