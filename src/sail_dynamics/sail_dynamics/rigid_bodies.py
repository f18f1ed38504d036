"""Attitude dynamics of the bus and the sail, with the AMT moving (the paper's equation of motion).

The integrated state is the total angular momentum about the common centre of mass,
H = J(r)·ω + μ·r×ṙ + h. It stays continuous when the AMT starts or stops at once, and the body
rate then jumps as it must.
"""

from typing import NamedTuple

from sail_core.arrays import Vector
from sail_models.compiled import kernel
from sail_models.geometry import Masses, inertia_solve
from sail_models.rotations import euler_rate
from sail_models.vectors import after, cross, minus, plus, times


class Drive(NamedTuple):
    """What acts on the bodies over an interval in which no actuator switches."""

    r: Vector
    """The sail's centre from the bus, at the start."""
    r_rate: Vector
    wheels_b: Vector
    """The wheels' momentum, at the start."""
    wheels_rate_b: Vector
    force_b: Vector
    torque_b: Vector
    """About the sail's centre."""


@kernel
def rate_of(masses: Masses, total_b: Vector, r: Vector, r_rate: Vector, wheels_b: Vector) -> Vector:
    """The body rate that goes with a total angular momentum."""
    rigid = minus(minus(total_b, wheels_b), times(masses.reduced_mass, cross(r, r_rate)))
    return inertia_solve(masses, r, rigid)


@kernel
def _slopes(
    masses: Masses, drive: Drive, time_s: float, attitude: Vector, total_b: Vector
) -> tuple[Vector, Vector]:
    r = after(drive.r, drive.r_rate, time_s)
    wheels_b = after(drive.wheels_b, drive.wheels_rate_b, time_s)
    rate_b = rate_of(masses, total_b, r, drive.r_rate, wheels_b)
    torque_b = plus(drive.torque_b, times(masses.lever, cross(r, drive.force_b)))
    return euler_rate(attitude, rate_b), minus(torque_b, cross(rate_b, total_b))


@kernel
def integrate(
    masses: Masses, drive: Drive, span_s: float, attitude: Vector, total_b: Vector
) -> tuple[Vector, Vector]:
    """One classical Runge-Kutta step of the attitude and the total angular momentum."""
    half = span_s / 2
    a1, h1 = _slopes(masses, drive, 0.0, attitude, total_b)
    a2, h2 = _slopes(masses, drive, half, after(attitude, a1, half), after(total_b, h1, half))
    a3, h3 = _slopes(masses, drive, half, after(attitude, a2, half), after(total_b, h2, half))
    a4, h4 = _slopes(masses, drive, span_s, after(attitude, a3, span_s), after(total_b, h3, span_s))
    return (
        after(attitude, plus(plus(a1, a4), times(2.0, plus(a2, a3))), span_s / 6),
        after(total_b, plus(plus(h1, h4), times(2.0, plus(h2, h3))), span_s / 6),
    )
