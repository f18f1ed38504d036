"""A change that makes a plan fit, with a margin. Each one that is offered has been checked to."""

from collections.abc import Callable, Collection, Iterable, Sequence
from math import inf
from typing import Any, NamedTuple

from sail_core.errors import InputError, RunError
from sail_core.scenario.load import load_scenario
from sail_studies.balance import BALANCES, TORQUES, Need
from sail_studies.design_check.design_variables import (
    DESIGN_VARIABLES,
    SCALED_TUNING,
    Change,
    true_wheel_axes,
)
from sail_studies.design_check.search import least_factor
from sail_studies.design_check.sizing import Sizing, size_of

Factors = dict[str, float]
MARGIN = 0.25
"""Past the least change that fits. See docs/check-method.md."""
_SEARCH_RANGE = 1e6  # past the first guess
_MOST_SLOWING, _MOST_FLATTENING = 1000.0, 90.0
_PAST_BALANCE = 1.15, 1.5  # an actuator that only just balances a hold cannot unload the wheels
_MOST_WINDOWS = 12  # for which other ways are looked for
_INSTEAD = {
    "wheel_momentum": {"slew_rate": _MOST_SLOWING, "amt_rate": 1e300},
    "wheel_torque": {"accel": _MOST_SLOWING, "slew_rate": _MOST_SLOWING},
}
"""What may do in place of larger wheels, and the largest factor that is tried."""
_OF_LOOP = "attitude_loop", "wheel_axes", "pointing"
_WHEEL_STEPS = {
    "pointing": "slew_rate",
    **{name: name for name in ("wheel_momentum", "least_pulse", "wheel_torque")},
}
"""Constraints in the order in which they are met, each with its design variable."""


class Remedy(NamedTuple):
    changes: list[Change]
    """All of these together. Empty if no change was found."""
    instead: list[Change]
    """Or any one of these."""
    margin: float | None = None
    """None if no size or rate changes."""


def remedy_for(sizing: Sizing) -> Remedy:
    sizing, of_loop = _with_working_loop(sizing)
    search = _Search(sizing)
    if sizing.unstable_axes:
        return Remedy([], [])
    flatter = search.less_cone() if sizing.scenario.maneuver.steering else []
    if (least := search.least()) is None:
        return Remedy(of_loop + flatter if flatter else [], [])
    factors = search.meet_wheels({name: (1 + MARGIN) * x for name, x in least.items()}, MARGIN)
    margin = MARGIN
    if factors is None:  # as when slower slews run into each other
        factors, margin = least, 0.0
    instead = [] if of_loop else flatter
    if len(factors) == 1 and not of_loop and len(sizing.planner.model.windows) <= _MOST_WINDOWS:
        (constraint,) = factors
        for name, most in _INSTEAD.get(constraint, {}).items():
            fitted = name != "amt_rate" or sizing.planner.actuators.has_amt
            if fitted and (factor := search.in_place_of(constraint, name, most, margin)):
                instead += search.changes({name: factor})
    return Remedy(of_loop + search.changes(factors), instead, margin if factors else None)


def keys_of(changes: Sequence[Change]) -> dict[str, Any]:
    return {key: value for change in changes for key, value in change.keys.items()}


def _with_working_loop(sizing: Sizing) -> tuple[Sizing, list[Change]]:
    """No size makes up for a loop that is unstable or too slow, so that is mended first."""
    made = []
    for change in (true_wheel_axes(sizing.scenario), SCALED_TUNING):
        if _Search(sizing).utilisation({}, _OF_LOOP) <= 1:
            break
        try:
            changed = size_of(load_scenario(sizing.scenario, change.keys))
        except InputError:  # the true layout does not go with the other nominal keys
            continue
        old, new = sizing.scenario.wheels, changed.scenario.wheels
        gains = sizing.planner.model.loop.gains, changed.planner.model.loop.gains
        if (old.axes() != new.axes()).any() or gains[0] != gains[1]:
            sizing = changed
            made.append(change)
    return sizing, made


class _Search:
    def __init__(self, sizing: Sizing) -> None:
        self._sizing, self._tried = sizing, {repr({}): _utilisations(sizing)}

    def changes(self, factors: Factors) -> list[Change]:
        scenario = self._sizing.scenario
        return [
            change(scenario, factors[name])
            for name, change in DESIGN_VARIABLES.items()
            if name in factors
        ]

    def utilisation(self, factors: Factors, of: Collection[str] | None = None) -> float:
        """The highest of these constraints, or of all."""
        keys = keys_of(self.changes(factors))
        if repr(keys) not in self._tried:
            try:
                changed = size_of(load_scenario(self._sizing.scenario, keys))
                self._tried[repr(keys)] = _utilisations(changed)
            except (InputError, RunError):  # slews run into each other, or sizes are absurd
                return inf
        found = self._tried[repr(keys)]
        return max((used for name, used in found.items() if of is None or name in of), default=0.0)

    def least(self) -> Factors | None:
        """The holds first, since wheels cannot make up for them; then what the wheels lack."""
        balances = self._sizing.balances
        last = _shortfalls(balances[-1].needs)
        worst = _shortfalls(need for hold in balances for need in hold.needs)
        unserved = [n for n in balances[-1].needs if n.utilisation > 1 and n.constraint not in last]
        if any(need.constraint not in TORQUES or not last for need in unserved):
            return None
        if self.utilisation({}, ["input_direction"]) > 1:
            return None
        factors, of_holds = dict(last), ["wheel_momentum", *BALANCES]
        if worst and self.utilisation(factors, of_holds) > 1:
            tries = [last | {n: past * x for n, x in worst.items()} for past in _PAST_BALANCE]
            factors = next((one for one in tries if self.utilisation(one, of_holds) <= 1), tries[0])
        loose = {name for name, factor in factors.items() if factor > last.get(name, 1.0)}
        if self.utilisation(factors, ["pointing"]) > 1 and (
            slower := least_factor(self._varying({}, "slew_rate"), 1.0, _MOST_SLOWING, 2.0)
        ):
            return {"slew_rate": slower}
        if (met := self.meet_wheels(factors)) is None:
            return None
        for name in filter(loose.__contains__, BALANCES):
            least, most = last.get(name, 1.0), met[name]
            met[name] = least_factor(self._varying(met, name), least, most, least) or most
        return {name: factor for name, factor in met.items() if factor > 1}

    def less_cone(self) -> list[Change]:
        """The limit on a law's cone angle at which the vehicle fits as it is, if there is one."""
        varying = self._varying({}, "cone_angle")
        if not (least := least_factor(varying, 1.0, _MOST_FLATTENING, 3.0)):
            return []
        factor = (1 + MARGIN) * least if varying((1 + MARGIN) * least) <= 1 else least
        return self.changes({"cone_angle": factor})

    def meet_wheels(self, factors: Factors, margin: float = 0.0) -> Factors | None:
        """These factors, and what the wheels and the pointing still lack. None if it cannot fit."""
        factors = dict(factors)
        for constraint, name in [*_WHEEL_STEPS.items()] * 2:  # larger wheels have more friction
            if (used := self.utilisation(factors, [constraint])) == inf:
                return None
            if used > 1:
                guess, trial = (
                    used * factors.get(name, 1.0),
                    self._varying(factors, name, [constraint]),
                )
                if not (factor := least_factor(trial, 1.0, _SEARCH_RANGE * guess, guess)):
                    return None
                factors[name] = (1 + margin) * factor
        return factors if self.utilisation(factors) <= 1 else None

    def in_place_of(self, constraint: str, name: str, most: float, margin: float) -> float | None:
        """The factor on another variable that leaves the wheels as they are with this margin."""
        own, every = self._varying({}, name, [constraint]), self._varying({}, name)
        return least_factor(lambda x: max((1 + margin) * own(x), every(x)), 1.0, most, 1.2)

    def _varying(
        self, factors: Factors, name: str, of: Collection[str] | None = None
    ) -> Callable[[float], float]:
        others = {other: factor for other, factor in factors.items() if other != name}
        return lambda x: self.utilisation(others | ({name: x} if x > 1 else {}), of)


def _shortfalls(needs: Iterable[Need]) -> Factors:
    """The greatest for each actuator that a key sizes. No factor helps one that gives nothing, as
    RCDs with the Sun behind them."""
    return {
        need.constraint: need.utilisation
        for need in sorted(needs, key=lambda need: need.utilisation)
        if need.constraint in DESIGN_VARIABLES and need.available and need.utilisation > 1
    }


def _utilisations(sizing: Sizing) -> dict[str, float]:
    found = {"attitude_loop": inf} if sizing.unstable_axes else {}
    for need in sizing.needs():
        found[need.constraint] = max(found.get(need.constraint, 0.0), need.utilisation)
    return found
