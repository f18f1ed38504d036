"""Share a body momentum among the wheels (the paper's "Sequential Pseudo-Inverse")."""

from math import copysign
from typing import Annotated

from sail_core.arrays import Flags4, Floats, Struct, Vector
from sail_core.scenario.schema import Scenario
from sail_models.compiled import kernel
from sail_models.geometry import WheelAxes, wheel_axis, wheel_inverses, wheels_to_body
from sail_models.vectors import dot, minus, times

RELEASE, LATCH_ALL, LATCH_EACH = range(3)
_AT_LIMIT = 1.0 - 1e-9


class Allocator(Struct):
    axes: WheelAxes
    inverses: Annotated[Floats, ("<f8", (16, 4, 3))]
    max_momentum: float
    max_torque: float
    saturation: int


def build_allocator(scenario: Scenario) -> Allocator:
    wheels = scenario.wheels
    rules = {"latch_all": LATCH_ALL, "latch_each": LATCH_EACH, "release": RELEASE}
    return Allocator.new(
        axes=wheels.axes(),
        inverses=wheel_inverses(wheels),
        max_momentum=wheels.max_momentum_nms,
        max_torque=wheels.max_torque_nm,
        saturation=rules[scenario.adcs.saturation],
    )


@kernel
def share_out(
    allocator: Allocator, wanted_b: Vector, momentum: Floats, wheel_ok: Flags4, torque: Floats
) -> None:
    """Set each wheel's `torque`, so that together they hold `wanted_b` a second from now.

    The momentum is allocated, not its rate. A wheel at its limit then leaves it as soon as the
    demand allows, and the share returns to the minimum norm.
    """
    working = 0
    for i in range(4):
        torque[i] = momentum[i]
        working |= (wheel_ok[i] != 0) << i
    axes, inverses, limit = allocator.axes, allocator.inverses, allocator.max_momentum
    free = usable_wheels(axes, inverses, limit, working, allocator.saturation, momentum)
    allocate(axes, inverses, limit, free, wanted_b, torque)
    largest = 0.0
    for i in range(4):
        torque[i] -= momentum[i]
        largest = max(largest, abs(torque[i]))
    if largest > allocator.max_torque:  # scale all four, to keep the torque's direction
        for i in range(4):
            torque[i] *= allocator.max_torque / largest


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
                rest_b = minus(rest_b, times(momentum[i], wheel_axis(axes, i)))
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
