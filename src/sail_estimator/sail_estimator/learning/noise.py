"""Learn from the filter's misses how noisy the attitude is, and how fast the torque wanders.

Misses that are large but unrelated mean noise. Misses that keep to one side mean a torque that
moves. Neither is ever put below what the scenario says.
"""

import numpy as np

from sail_core.arrays import Flags, Floats
from sail_estimator.learning.priors import ToldNoise

_OUTLIER, _ODD, _CERTAIN = 4.0, 3.0, 40.0  # sigmas
_SUDDEN = 4.0  # times the miss before it
_SETTLING = 6  # periods in which the noise is not yet known well enough to call a miss a change
_MEMORY, _MOST_SAY = 25, 25.0  # periods; and a bound on one miss's say, in variances
_WANDER_GAIN, _WANDER_LEAK = 0.2, 0.04  # in a period, on the logarithm
_AFTER_A_JUMP = 0.01  # the wander that is expected next, as a part of that jump
_LATEST_WEIGHT = 0.25  # the latest error shares noise with the mean, so it counts for less


class LearntNoise:
    """Its channels are the mean attitude error about each axis, then the latest one."""

    def __init__(self, told: ToldNoise, least_wander: Floats) -> None:
        self._told, self._least_wander, self._count = told, least_wander, 0
        self._seen = np.append(told.mean, told.latest) ** 2
        self._least = self._seen.copy()
        self._last = self._before_last = np.zeros(3)
        self._usual = np.ones(3)
        self.building = np.ones(3)
        """For how many periods each axis's miss has been building up on one side."""
        self.wander = least_wander
        self._set_variance()

    def judge(self, miss: Floats, spread: Floats, leading: Floats) -> tuple[Floats, Flags]:
        """Extra variance that tames a lone outlier, and the axes on which something has changed.

        `leading` is the miss in sigmas of each axis's best channel.
        """
        repeated = (leading * self._last > 0) & (np.minimum(abs(leading), abs(self._last)) > _ODD)
        changed = (repeated & (self._count >= _SETTLING)) | (abs(leading) > _CERTAIN)
        self._usual += (np.minimum(leading**2, 4.0) - self._usual) / 10
        one_sided = leading * (self._last + self._before_last) / 2 / np.clip(self._usual, 0.1, 1.0)
        one_sided = np.clip(one_sided, -4.0, 4.0) * (self._count >= _SETTLING)
        wander = self.wander * np.exp(_WANDER_GAIN * one_sided - _WANDER_LEAK)
        self.wander = np.maximum(wander, self._least_wander)
        grows = (self._last * np.sign(leading) > 1.0) & (abs(leading) < _SUDDEN * abs(self._last))
        self.building = 1 + self.building * grows
        self._before_last, self._last = self._last, leading
        return np.maximum((miss / _OUTLIER) ** 2 - spread, 0.0), changed

    def jumped(self, torque_b: Floats) -> None:
        self.wander = np.maximum(self.wander, _AFTER_A_JUMP * torque_b)
        self.building = self.building * (torque_b == 0)

    def learn(self, residual_variance: Floats, valid: Flags) -> None:
        """From each channel's squared residual after the update, with the variance left in it."""
        self._count += 1
        said = np.minimum(residual_variance, _MOST_SAY * self._seen)
        step = valid * (said - self._seen) / min(self._count + 1, _MEMORY)
        self._seen = np.maximum(self._seen + step, self._least)
        self._set_variance()

    def _set_variance(self) -> None:
        # A filter that follows the mean's noise leaves no residual there, but the latest error
        # still shows that noise. What one axis shows is likely true of the others too.
        mean, latest = self._seen[:3], self._seen[3:]
        worse = latest / self._least[3:]
        if self._told.one_source:
            mean = np.maximum(mean, self._least[:3] * np.maximum(worse, np.median(worse)))
        self.variance = np.concatenate([mean, latest / _LATEST_WEIGHT])
