"""The dynamic program that chooses the roll offset. docs/roll-program.md has it as equations.

Its state is the offset, on a grid, and the momentum about one body axis. The torque is periodic in
the offset and may have several nulls or none, so a local method would not do.
"""

from typing import NamedTuple

import numpy as np

from sail_core.arrays import Floats
from sail_mpc.preview.linear_program import Indices

_MOMENTUM_GRID = np.sinh(np.linspace(-2.5, 2.5, 31)) / np.sinh(2.5)  # finest near zero


class OffsetProblem(NamedTuple):
    """A table has a row for each stage and a column for each offset. Momenta are in parts of what
    the wheels can hold about the axis, and costs in the linear program's unit."""

    offsets: Floats
    """rad, in rising order."""
    start: int
    """The place of the present offset."""
    momentum: float
    impulse: Floats
    """What a stage at this offset adds to the momentum."""
    stage_cost: Floats
    turn_cost: Floats
    """Of a turn from the first offset to this one. Any other turn costs the difference."""
    most_turn: Floats
    """rad, for each stage: down and up."""
    turn_momentum: Floats
    """For each stage, what a turn of 1 rad within it puts on the wheels."""
    holding_cost: Floats
    """For each stage, of the momentum's square."""
    limit: float
    unloading_cost: float
    """For each unit of momentum beyond `limit`, which another actuator must take."""


class OffsetPlan(NamedTuple):
    """For now, and for the end of each stage."""

    offsets: Floats
    momentum: Floats


def plan_offsets(problem: OffsetProblem) -> OffsetPlan:
    """A stage is flown half at its first offset and half at its last, which stands for a ramp."""
    grid, stages = problem.limit * _MOMENTUM_GRID, len(problem.impulse)
    after = np.clip(grid + problem.impulse[..., None] / 2, grid[0], grid[-1])
    cost = _half_stage_cost(problem, grid, after)
    below, part = _locate(grid, after)
    below += len(grid) * np.arange(len(problem.offsets))[:, None]
    way = problem.offsets - problem.offsets[:, None]
    turns = np.abs(problem.turn_cost[:, None] - problem.turn_cost[:, :, None])
    turns += (problem.holding_cost * problem.turn_momentum**2)[:, None, None] * way**2
    down, up = problem.most_turn.T[:, :, None, None]
    turns[(way < -down) | (way > up)] = np.inf

    def half_stage_before(stage: int, to_go: Floats) -> Floats:
        low, high = to_go.take(below[stage]), to_go.take(below[stage] + 1)
        earlier: Floats = cost[stage] + low + part[stage] * (high - low)
        return earlier

    to_go, after_turn = np.zeros(after.shape[1:]), np.empty(after.shape)
    for stage in reversed(range(stages)):
        after_turn[stage] = half_stage_before(stage, to_go)
        best = (turns[stage][:, :, None] + after_turn[stage]).min(axis=1)
        to_go = half_stage_before(stage, best)

    places, momenta = [problem.start], [float(np.clip(problem.momentum, grid[0], grid[-1]))]
    for stage, half in enumerate(problem.impulse / 2):
        middle = np.clip(momenta[-1] + half[places[-1]], grid[0], grid[-1])
        node, way = _locate(grid, middle)
        to_go = (1 - way) * after_turn[stage, :, node] + way * after_turn[stage, :, node + 1]
        places.append(int(np.argmin(turns[stage, places[-1]] + to_go)))
        momenta.append(float(np.clip(middle + half[places[-1]], grid[0], grid[-1])))
    return OffsetPlan(problem.offsets[places], np.array(momenta))


def _half_stage_cost(problem: OffsetProblem, before: Floats, after: Floats) -> Floats:
    unloaded = np.abs(before + problem.impulse[..., None] / 2 - after)
    mean_square = (before**2 + before * after + after**2) / 3
    held = problem.holding_cost[:, None, None] * mean_square
    cost: Floats = (problem.stage_cost[..., None] + held) / 2 + problem.unloading_cost * unloaded
    return cost


def _locate(grid: Floats, values: Floats) -> tuple[Indices, Floats]:
    """The node below each value, and the part of the way to the next."""
    place = np.interp(values, grid, np.arange(len(grid)))
    below = np.minimum(place.astype(np.int64), len(grid) - 2)
    return below, place - below
