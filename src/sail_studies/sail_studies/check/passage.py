"""The best way through a plan, a window at a time, and what it asks of each wheel."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sail_core.arrays import Floats
from sail_core.errors import RunError
from sail_core.scenario.schema import Scenario
from sail_core.scenario.wheels import Wheels
from sail_models.commands import full_pulse_s
from sail_studies.check.path import Path, make_room
from sail_studies.check.timeline import Piece, Window
from sail_studies.steering import Aim, Course, Means, Steps, steer, wheel_fills, wheel_share

_PRICES = {"start": 1e-2, "slew": 1e-2, "hold": 1e-3}  # of each piece's peak, beside the window's
_LOWEST_PEAK = Aim(peak=1.0)
_QUICK: dict[str, str | int] = {
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
}
"""HiGHS takes half the time with these, on programs as small as a window's."""
_CALM_STEPS = 2  # with which a window ends in a hold


class State(NamedTuple):
    momentum: tuple[float, ...]
    """The whole vehicle's, in parts of the least capacity."""
    position_m: tuple[float, ...]


class Load(NamedTuple):
    """Of one piece, with an entry for each wheel."""

    piece: Piece
    fill: Floats
    """The most momentum, as a part of the capacity."""
    torque_nm: Floats
    error: float
    """The largest pointing error (rad)."""
    travel_m: float
    duty_s: float
    end: State


class Passage:
    """The true vehicle, with no more reach or capacity than flight code believes it has."""

    def __init__(self, scenario: Scenario) -> None:
        real = scenario.plant()
        self.reach_m: Floats = np.minimum(real.amt.max_position_m, scenario.amt.max_position_m)
        self.wheels = _usable(real.wheels, scenario.wheels)
        self.path = Path(scenario, self.reach_m, self.wheels.least_capacity())
        self.first = State(tuple(self.path.first_momentum), (0.0, 0.0))
        self._rate_m_s = np.array(real.amt.max_rate_m_s)
        self._most_duty = full_pulse_s(real) / real.manager_period_s
        self._courses: dict[Hashable, Course] = {}

    def follow(
        self, lost: int | None = None, aim: Aim = _LOWEST_PEAK, first: State | None = None
    ) -> Iterator[list[Load]]:
        """The loads of each window in turn, with a wheel lost from the start if one is named."""
        state = first or self.first
        for window in self.path.windows:
            yield (loads := self.through(window, state, lost, aim))
            state = loads[-1].end

    def through(
        self, window: Window, state: State, lost: int | None = None, aim: Aim = _LOWEST_PEAK
    ) -> list[Load]:
        pieces, wheels = (*window.own, *window.ahead), self.wheels
        if (key := (*map(self.path.key, pieces), state, lost, aim)) not in self._courses:
            make_room(self._courses)
            self._courses[key] = self._steer(pieces, state, wheel_fills(wheels, lost), aim)
        course, loads, end = self._courses[key], [], 0
        share = wheel_share(wheels, lost)
        for piece in window.own:
            stretch = self.path.stretch(piece)
            begin, end = end, end + len(stretch.steps.drift)
            # A slew answers for the momentum that it begins with.
            fill = np.abs(course.fill[max(begin - (piece.kind == "slew"), 0) : end]).max(axis=0)
            held_nms = np.minimum(fill, 1.0) * wheels.capacities()
            friction = wheels.coulomb_friction_nm + wheels.viscous_friction_nm_nms * held_nms
            torque = np.abs(stretch.torque_b @ share.T).max(axis=0) + friction * share.any(axis=1)
            # Rounded, so that a plan which repeats comes to the same windows again.
            momentum, position = course.state[end - 1].round(3), course.position_m[end - 1].round(5)
            used = (float(part[begin:end].sum()) for part in (course.travel_m, course.duty_s))
            last = State(tuple(momentum), tuple(np.clip(position, -self.reach_m, self.reach_m)))
            loads.append(Load(piece, fill, torque, stretch.error, next(used), next(used), last))
        return loads

    def _steer(self, pieces: Sequence[Piece], state: State, fills: Floats, aim: Aim) -> Course:
        parts = [self.path.stretch(piece).steps for piece in pieces]
        steps = Steps(*map(np.concatenate, zip(*parts, strict=True)))
        if aim == _LOWEST_PEAK:
            stretch = np.repeat(np.arange(len(parts)), [len(part.drift) for part in parts])
            if pieces[-1].kind == "hold":
                stretch[-_CALM_STEPS:] = len(parts)
            prices = [*(_PRICES[piece.kind] for piece in pieces), _PRICES["hold"]]
            aim = aim._replace(stretches=(stretch, np.array(prices)))
        means = Means(self.reach_m, self._rate_m_s, fills, self._most_duty)
        momentum, position_m = map(np.array, state)
        if (course := steer(steps, momentum, position_m, means, aim, **_QUICK)) is None:
            raise RunError(f"the linear program for {pieces[0].name} has no solution")
        return course


def _usable(real: Wheels, nominal: Wheels) -> Wheels:
    limits = {
        "max_momentum_nms": np.minimum(real.capacities(), nominal.capacities()),
        "max_torque_nm": np.minimum(real.torque_limits(), nominal.torque_limits()),
    }
    return real.model_copy(update={k: tuple(v[: real.count].tolist()) for k, v in limits.items()})
