"""Scenario keys: the planned slews."""

from math import sqrt
from typing import NamedTuple, Self

from pydantic import Field, model_validator

from sail_core.scenario.fields import (
    Attitude,
    KeyProblem,
    NonNegative,
    Positive,
    Positive3,
    Section,
)

MAX_WAYPOINTS = 5000


class Leg(NamedTuple):
    start_s: float
    origin_deg: tuple[float, float, float]
    goal_deg: tuple[float, float, float]
    rate_deg_s: tuple[float, float, float]


class Waypoint(Section):
    """One slew of a longer mission."""

    start_s: NonNegative
    """When the slew begins."""
    goal_deg: Attitude
    """Where it ends."""
    rate_deg_s: Positive3 | None = None
    """Its top rates, if not those of `maneuver.rate_deg_s`."""


class Maneuver(Section):
    """The attitude to fly: 3-2-1 Euler angles about b1 (yaw), b2 (pitch) and b3 (roll)."""

    initial_deg: Attitude = (0.0, 0.0, 0.0)
    """The attitude at the start. Pitch is limited to ±80°."""
    goal_deg: Attitude = (0.0, 15.0, 1.0)
    """The attitude between the slew and the return."""
    rate_deg_s: Positive3 = (0.01, 0.01, 0.0035)
    """The top rate of each angle."""
    accel_s: Positive = 500.0
    """The time from rest to the top rate."""
    start_s: NonNegative = 10000.0
    """When the slew begins."""
    return_s: NonNegative = 20000.0
    """When the slew back begins. A time past `duration_s` means no return."""
    waypoints: tuple[Waypoint, ...] = Field(default=(), max_length=MAX_WAYPOINTS)
    """Slews in order of time. If any are given, `goal_deg`, `start_s` and `return_s` are unused."""

    def legs(self) -> list[Leg]:
        """Every slew, in order."""
        stops = [(w.start_s, w.goal_deg, w.rate_deg_s) for w in self.waypoints] or [
            (self.start_s, self.goal_deg, None),
            (self.return_s, self.initial_deg, None),
        ]
        origins = [self.initial_deg, *(goal for _, goal, _ in stops)]
        return [
            Leg(start, origin, goal, rate or self.rate_deg_s)
            for origin, (start, goal, rate) in zip(origins, stops, strict=False)
        ]

    def end_s(self, leg: Leg) -> float:
        """When the last axis of a slew comes to rest."""
        at_top_rate = max(
            abs(goal - origin) / rate
            for origin, goal, rate in zip(leg.origin_deg, leg.goal_deg, leg.rate_deg_s, strict=True)
        )
        if at_top_rate < self.accel_s:
            return leg.start_s + 2 * sqrt(at_top_rate * self.accel_s)
        return leg.start_s + at_top_rate + self.accel_s

    @model_validator(mode="after")
    def _slews_do_not_overlap(self) -> Self:
        legs = self.legs()
        for index in range(1, len(legs)):
            start, end = legs[index].start_s, self.end_s(legs[index - 1])
            if start >= end - 1e-6:
                continue
            if self.waypoints:
                message = f"begins at {start:g} s, before the slew before it ends at {end:g} s"
                raise KeyProblem(message, f"waypoints.{index}.start_s")
            message = f"the return (return_s: {start:g}) comes before the slew ends at {end:g} s"
            raise KeyProblem(message, "return_s", "start_s", "goal_deg", "rate_deg_s", "accel_s")
        return self
