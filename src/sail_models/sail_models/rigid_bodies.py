"""Attitude dynamics of the bus and the sail, with the AMT moving (the paper's equation of motion).

The integrated state is the total angular momentum about the common centre of mass,
H = J(r)·ω + μ·r×ṙ + h. It stays continuous when the AMT starts or stops at once, and the body
rate then jumps as it must.
"""

from typing import NamedTuple

from sail_core.arrays import Record, Vector
from sail_models.compiled import kernel
from sail_models.geometry import inertia_solve
from sail_models.rotations import add, cross, euler_rate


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
def rate_of(masses: Record, total_b: Vector, r: Vector, r_rate: Vector, wheels_b: Vector) -> Vector:
    """The body rate that goes with a total angular momentum."""
    rigid = add(add(total_b, wheels_b, -1.0), cross(r, r_rate), -masses["reduced_mass"])
    return inertia_solve(masses, r, rigid)


@kernel
def _slopes(
    masses: Record, drive: Drive, time_s: float, attitude: Vector, total_b: Vector
) -> tuple[Vector, Vector]:
    r = add(drive.r, drive.r_rate, time_s)
    wheels_b = add(drive.wheels_b, drive.wheels_rate_b, time_s)
    rate_b = rate_of(masses, total_b, r, drive.r_rate, wheels_b)
    torque_b = add(drive.torque_b, cross(r, drive.force_b), masses["lever"])
    return euler_rate(attitude, rate_b), add(torque_b, cross(rate_b, total_b), -1.0)


@kernel
def integrate(
    masses: Record, drive: Drive, span_s: float, attitude: Vector, total_b: Vector
) -> tuple[Vector, Vector]:
    """One classical Runge-Kutta step of the attitude and the total angular momentum."""
    half = span_s / 2
    a1, h1 = _slopes(masses, drive, 0.0, attitude, total_b)
    a2, h2 = _slopes(masses, drive, half, add(attitude, a1, half), add(total_b, h1, half))
    a3, h3 = _slopes(masses, drive, half, add(attitude, a2, half), add(total_b, h2, half))
    a4, h4 = _slopes(masses, drive, span_s, add(attitude, a3, span_s), add(total_b, h3, span_s))
    return (
        add(attitude, add(add(a1, a4, 1.0), add(a2, a3, 1.0), 2.0), span_s / 6),
        add(total_b, add(add(h1, h4, 1.0), add(h2, h3, 1.0), 2.0), span_s / 6),
    )
