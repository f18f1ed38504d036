"""Whether the actuators can cancel the true disturbance in each hold, and whether they must."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

import numpy as np

from sail_analysis.signals import AXES
from sail_core.arrays import Flags, Floats
from sail_core.free_roll import may_turn
from sail_core.scenario.schema import Scenario
from sail_studies.actuators import flown_share, usable_wheels
from sail_studies.planned_flight import Hold
from sail_studies.roll_path import holding_path
from sail_studies.trim import AMT_AXES, Balance, Balancer, Loads

TORQUES = tuple(f"torque_{axis}" for axis in AXES)
"""About an axis that the AMT or the roll actuator cannot serve."""
BALANCES = "amt_b1", "amt_b2", "roll", *TORQUES
HOLD_SAMPLES = 32
"""The least in a hold if there are effectors, whose torque may change with time."""
_STEERED_SAMPLES, _MOST_SAMPLES = 12, 1000


class Need(NamedTuple):
    constraint: str
    where: str
    needed: float
    available: float
    unit: str
    wheel: int | None = None
    """Counted from 1."""
    input: str | None = None
    """The full name of an effector's input."""

    @property
    def utilisation(self) -> float:
        return self.needed / (self.available or 1e-30)


class HoldBalance(NamedTuple):
    worst: Balance
    """Each of its figures is at the time when it needs the most."""
    needs: list[Need]
    """Those of `BALANCES` that apply, and then the range of each of the effectors' inputs."""
    required: list[bool]
    """For each need, whether the hold must meet it. The last hold must, since the vehicle stays in
    it. An earlier one must if the wheels cannot store the momentum that would build up."""
    actuated: Flags
    """The axes about which an actuator gives torque."""

    @property
    def fails(self) -> bool:
        each = zip(self.needs, self.required, strict=True)
        return any(must and need.utilisation > 1 for need, must in each)


def hold_balances(scenario: Scenario, balancer: Balancer | None = None) -> list[HoldBalance]:
    """The one rule on holds, for `sail check`, campaigns and envelopes."""
    balancer = balancer or Balancer(
        scenario, holding_path(scenario) if may_turn(scenario) else None
    )
    every, found = balancer.flight.holds, []
    # At best a wheel goes from full one way to full the other.
    fills = flown_share(scenario) / usable_wheels(scenario).capacities()[:, None]
    storable_nms = 2 / np.maximum(np.abs(fills).max(axis=0), 1e-30)
    for number, hold in enumerate(every, 1):
        times_s = _sample_times(balancer, hold)
        path = list(map(balancer.held, times_s, balancer.flight.attitudes(hold, times_s)))
        history = list(map(balancer.under, path))
        sums = np.cumsum([one.residual_b for one in history], axis=0) / len(history)
        built_up_nms = (hold.end_s - hold.start_s) * np.abs(sums).max(axis=0)
        required = (built_up_nms > storable_nms) | (number == len(every))
        worst = _worst(balancer, path, history)
        needs = list(balance_needs(balancer, worst, f"hold {number}"))
        musts = [bool(required.any() if axis is None else required[axis]) for _, axis in needs]
        actuated = np.any(list(map(balancer.actuated, path, history)), axis=0)
        found.append(HoldBalance(worst, [need for need, _ in needs], musts, actuated))
    return found


def balance_needs(
    balancer: Balancer, balance: Balance, where: str
) -> Iterator[tuple[Need, int | None]]:
    """Each with the axis that it balances, if that is a single one."""
    actuators, effectors = balancer.actuators, balancer.actuators.effectors
    if actuators.has_amt:
        for along, about in enumerate(AMT_AXES):
            amounts = abs(float(balance.position_m[along])), float(actuators.reach_m[along])
            yield Need(BALANCES[along], where, *amounts, "m"), about
    if actuators.roll:
        yield Need("roll", where, abs(balance.roll_nm), balance.authority_nm, "N·m"), 2
    for axis, served in enumerate(actuators.served):
        amounts = float(balance.needed_b[axis]), float(balance.available_b[axis])
        if not served or amounts[0] > amounts[1]:
            yield Need(TORQUES[axis], where, *amounts, "N·m"), axis
    moves, ranges = np.abs(balance.inputs - effectors.rest), actuators.side_ranges(balance.inputs)
    for name, move, most in zip(
        effectors.input_names, moves.tolist(), ranges.tolist(), strict=True
    ):
        yield Need("input_range", where, move, most, "", input=name), None


def needed_authority(
    scenario: Scenario, balances: Sequence[HoldBalance] = ()
) -> tuple[float | None, float | None]:
    """The largest parts of the AMT's true reach and of the roll actuator's torque that any hold
    takes to balance, or None for one that is not fitted. Above one, momentum grows in that hold
    whatever the manager does."""
    reach, balances = scenario.plant().amt.max_position_m, balances or hold_balances(scenario)
    amt = max(float(np.abs(hold.worst.position_m / reach).max()) for hold in balances)
    roll = max(hold.worst.roll_utilisation for hold in balances)
    fitted = {need.constraint for need in balances[0].needs}
    return amt if "amt_b1" in fitted else None, roll if "roll" in fitted else None


def first_unbalanced(balances: Sequence[HoldBalance]) -> int:
    """The first hold, counted from 1, that needs a balance which it cannot have. Else 0."""
    return next((number for number, hold in enumerate(balances, 1) if hold.fails), 0)


def unactuated_axes(balances: Sequence[HoldBalance], momentum_b: Floats) -> list[str]:
    """Those with a fair part of this momentum, about which no actuator acts in some hold."""
    matters = np.abs(momentum_b) > np.abs(momentum_b).max() / 2
    actuated = np.all([hold.actuated for hold in balances], axis=0)
    return [AXES[axis] for axis in np.flatnonzero(matters & ~actuated)]


def least_hold_steps(balancer: Balancer) -> int:
    return HOLD_SAMPLES if balancer.has_effectors else _STEERED_SAMPLES * balancer.flight.steered


def _sample_times(balancer: Balancer, hold: Hold) -> Floats:
    """Times in a hold, between which the Sun hardly moves."""
    steps = min(ceil((hold.end_s - hold.start_s) / balancer.sun_step_s), _MOST_SAMPLES)
    return np.linspace(hold.start_s, hold.end_s, max(steps, least_hold_steps(balancer)) + 1)


def _worst(balancer: Balancer, path: Sequence[Loads], history: Sequence[Balance]) -> Balance:
    distinct = {id(one): (loads, one) for loads, one in zip(path, history, strict=True)}.values()
    positions = np.array([one.position_m for _, one in distinct])
    inputs = np.array([one.inputs for _, one in distinct])
    needed = np.array([one.needed_b for _, one in distinct])
    available = np.array([one.available_b for _, one in distinct])
    for axis in np.flatnonzero(~balancer.actuators.served).tolist():
        available[:, axis] += [balancer.spare_nm(loads, one, axis) for loads, one in distinct]
    tightest = (needed / np.maximum(available, 1e-30)).argmax(axis=0), range(3)
    farthest = balancer.actuators.range_used(inputs).argmax(axis=0)
    return max(history, key=lambda one: one.roll_utilisation)._replace(
        position_m=positions[np.abs(positions).argmax(axis=0), [0, 1]],
        estimated=all(one.estimated for one in history),
        inputs=inputs[farthest, np.arange(len(farthest))],
        needed_b=needed[tightest],
        available_b=available[tightest],
    )
