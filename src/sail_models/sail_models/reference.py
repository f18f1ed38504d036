"""The rest-to-rest reference trajectory (the paper's appendix)."""

from bisect import bisect_right
from math import copysign, sqrt

import numpy as np

from sail_core.arrays import Floats, Vector
from sail_core.scenario.maneuver import Maneuver
from sail_models.compiled import kernel
from sail_models.orbit import Orbit, frame_rate
from sail_models.rotations import body_rate, to_body
from sail_models.vectors import ZERO, plus

# Columns of the table of legs: a start time, then three values each.
_START, _FROM, _TO, _RATE, _ACCELERATION = 0, 1, 4, 7, 10


class Reference:
    """Where the attitude should be at any time, measured from `frame`, or else from the stars."""

    def __init__(self, maneuver: Maneuver, frame: Orbit | None = None) -> None:
        self._maneuver, self.frame = maneuver, Orbit.new() if frame is None else frame
        self._news = sorted(waypoint.announced_s or 0.0 for waypoint in maneuver.waypoints)
        self._heard = len(self._news)
        self._lay_out(np.inf)

    def hear(self, time_s: float) -> bool:
        """Know only the slews that have been announced by this time. Says if that is a change."""
        before, self._heard = self._heard, bisect_right(self._news, time_s)
        if self._heard != before:
            self._lay_out(time_s)
        return self._heard != before

    def _lay_out(self, known_s: float) -> None:
        maneuver, initial = self._maneuver, self._maneuver.initial_deg
        self.slews = maneuver.legs(known_s)
        self._last: tuple[float, Vector, Vector] = np.nan, ZERO, ZERO
        # A first leg of no length holds the initial attitude.
        rows = [(-np.inf, initial, initial, maneuver.rate_deg_s), *self.slews]
        self.legs: Floats = np.array(
            [
                [start, *np.radians([*origin, *goal, *rate, *np.divide(rate, maneuver.accel_s)])]
                for start, origin, goal, rate in rows
            ]
        )

    def at(self, time_s: float) -> tuple[Floats, Floats]:
        """The Euler angles (rad) and the inertial body rate (rad/s)."""
        if time_s != self._last[0]:
            self._last = time_s, *course_at(self.legs, self.frame, float(time_s))
        return np.array(self._last[1]), np.array(self._last[2])


@kernel
def _profile(leg: Floats, axis: int, elapsed: float) -> tuple[float, float]:
    """One Euler angle and its rate: a trapezoid in rate, or a triangle if the turn is short."""
    origin, goal = leg[_FROM + axis], leg[_TO + axis]
    distance, acceleration = abs(goal - origin), leg[_ACCELERATION + axis]
    if distance == 0.0:
        return goal, 0.0
    peak = min(leg[_RATE + axis], sqrt(distance * acceleration))
    ramp = peak / acceleration
    left = distance / peak + ramp - elapsed
    sign = copysign(1.0, goal - origin)
    if left <= 0.0:
        return goal, 0.0
    if left < ramp:
        return goal - sign * acceleration * left**2 / 2, sign * acceleration * left
    if elapsed < ramp:
        return origin + sign * acceleration * elapsed**2 / 2, sign * acceleration * elapsed
    return origin + sign * peak * (elapsed - ramp / 2), sign * peak


@kernel
def reference_at(legs: Floats, time_s: float) -> tuple[Vector, Vector]:
    """The reference's Euler angles, and its body rate within their frame."""
    low, high = 0, len(legs)
    while high - low > 1:
        middle = (low + high) // 2
        if legs[middle, _START] <= time_s:
            low = middle
        else:
            high = middle
    leg = legs[low]
    elapsed = time_s - leg[_START]
    a1, d1 = _profile(leg, 0, elapsed)
    a2, d2 = _profile(leg, 1, elapsed)
    a3, d3 = _profile(leg, 2, elapsed)
    return (a1, a2, a3), body_rate((a1, a2, a3), (d1, d2, d3))


@kernel
def course_at(legs: Floats, frame: Orbit, time_s: float) -> tuple[Vector, Vector]:
    """The same, with the frame's own rate."""
    attitude, rate_b = reference_at(legs, time_s)
    if frame.moves:
        rate_b = plus(rate_b, to_body(attitude, frame_rate(frame, time_s)))
    return attitude, rate_b
