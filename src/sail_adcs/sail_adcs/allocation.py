"""Share a body momentum among the wheels (the paper's "Sequential Pseudo-Inverse")."""

from math import copysign

from sail_core.arrays import Floats, Vector
from sail_models.compiled import kernel
from sail_models.geometry import wheels_to_body
from sail_models.rotations import add, dot

RELEASE, LATCH_ALL, LATCH_EACH = range(3)
_AT_LIMIT = 1.0 - 1e-9


@kernel
def allocate(
    axes: Floats, inverses: Floats, limit: float, free: int, wanted_b: Vector, momentum: Floats
) -> int:
    """Set `momentum` to the least that gives `wanted_b`, with no wheel past `limit`.

    `free` is the bit mask of wheels that may change; the others keep their entry. The wheel that
    is furthest past the limit is pinned to it, and the rest share what remains, until all fit.
    With fewer than three wheels left, they give the nearest body momentum in least squares.
    Gives the mask of the wheels that are still free.
    """
    while free:
        rest_b = wanted_b
        for i in range(4):
            if not free >> i & 1:
                rest_b = add(rest_b, (axes[0, i], axes[1, i], axes[2, i]), -momentum[i])
        worst, largest = -1, limit
        for i in range(4):
            if free >> i & 1:
                row = inverses[free, i, 0], inverses[free, i, 1], inverses[free, i, 2]
                momentum[i] = dot(row, rest_b)
                if abs(momentum[i]) > largest:
                    worst, largest = i, abs(momentum[i])
        if worst < 0:
            break
        momentum[worst] = copysign(limit, momentum[worst])
        free &= ~(1 << worst)
    return free


@kernel
def usable_wheels(
    axes: Floats, inverses: Floats, limit: float, working: int, rule: int, momentum: Floats
) -> int:
    """The mask of the wheels that the allocator may command, under `adcs.saturation`."""
    saturated = 0
    for i in range(4):
        saturated |= (abs(momentum[i]) >= _AT_LIMIT * limit) << i
    if rule == RELEASE or not saturated & working:
        return working
    if rule == LATCH_ALL:
        return working if working & ~saturated else 0
    now_b = wheels_to_body(axes, momentum)
    return allocate(axes, inverses, _AT_LIMIT * limit, working, now_b, momentum.copy())
