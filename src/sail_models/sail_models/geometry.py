"""Mass properties and wheel geometry (the paper's "Attitude Dynamics" and "Assembly Geometry")."""

from functools import lru_cache

import numpy as np

from sail_core.arrays import Flags, Floats, Record, Records, Vector
from sail_core.scenario.vehicle import Vehicle, Wheels
from sail_models.compiled import kernel
from sail_models.rotations import add, cross

MASSES = np.dtype(
    [
        ("own_inertia", "f8", 3),  # kg·m², bus and sail, each about its own centre
        ("reduced_mass", "f8"),  # kg
        ("lever", "f8"),  # the sail's centre from the common one, as a part of r
        ("offset", "f8"),  # m, r along b3
    ]
)


def mass_properties(vehicle: Vehicle) -> Records:
    """One `MASSES` record."""
    bus, sail = vehicle.bus_mass_kg, vehicle.sail_mass_kg
    own = np.add(vehicle.bus_inertia_kg_m2, vehicle.sail_inertia_kg_m2) * vehicle.inertia_scale
    reduced, lever = bus * sail / (bus + sail), bus / (bus + sail)
    return np.array([(own, reduced, lever, vehicle.sail_offset_m)], MASSES)


def balancing_position(masses: Record, force_b: Floats, torque_b: Floats) -> Floats:
    """The AMT position at which the sail's force gives `torque_b` in yaw and pitch."""
    f1, f2, f3 = masses["lever"] * force_b
    offset = masses["offset"]
    position: Floats = np.array([offset * f1 - torque_b[1], offset * f2 + torque_b[0]]) / f3
    return position


@kernel
def inertia_times(masses: Record, r: Vector, v: Vector) -> Vector:
    """J·v about the common centre of mass, with the sail's centre at r from the bus."""
    own = masses["own_inertia"]
    rigid = own[0] * v[0], own[1] * v[1], own[2] * v[2]
    return add(rigid, cross(r, cross(r, v)), -masses["reduced_mass"])


@kernel
def inertia_solve(masses: Record, r: Vector, v: Vector) -> Vector:
    """J⁻¹·v. J is a diagonal matrix less μ·r·rᵀ, so Sherman and Morrison's formula inverts it."""
    own, mu = masses["own_inertia"], masses["reduced_mass"]
    shift = mu * (r[0] * r[0] + r[1] * r[1] + r[2] * r[2])
    d1, d2, d3 = 1.0 / (own[0] + shift), 1.0 / (own[1] + shift), 1.0 / (own[2] + shift)
    p = d1 * r[0], d2 * r[1], d3 * r[2]
    gain = mu * (p[0] * v[0] + p[1] * v[1] + p[2] * v[2])
    gain /= 1.0 - mu * (p[0] * r[0] + p[1] * r[1] + p[2] * r[2])
    return add((d1 * v[0], d2 * v[1], d3 * v[2]), p, gain)


@kernel
def wheels_to_body(axes: Floats, values: Floats) -> Vector:
    """M34·values."""
    total = 0.0, 0.0, 0.0
    for i in range(4):
        total = add(total, (axes[0, i], axes[1, i], axes[2, i]), values[i])
    return total


@lru_cache(maxsize=4)
def wheel_inverses(wheels: Wheels) -> Floats:
    """The 4×3 pseudo-inverse of every subset of the wheels, indexed by its bit mask."""
    used = (np.arange(16)[:, None] >> np.arange(4)) & 1
    inverses = np.linalg.pinv(wheels.axes() * used[:, None, :], rcond=1e-10) * used[:, :, None]
    return np.ascontiguousarray(inverses)


class WheelShare:
    """The minimum-norm share of a body momentum among the wheels that still work."""

    def __init__(self, wheels: Wheels) -> None:
        self._axes = wheels.axes()
        self._inverses = wheel_inverses(wheels)

    def matrix(self, wheel_ok: Flags) -> Floats:
        """How each wheel's momentum changes with the body momentum (4×3)."""
        inverse: Floats = self._inverses[int(wheel_ok @ (1, 2, 4, 8))]
        return inverse

    def share(self, momentum_b: Floats, wheel_momentum: Floats, wheel_ok: Flags) -> Floats:
        """Each wheel's momentum. A failed wheel keeps what `wheel_momentum` says it has."""
        held = np.where(wheel_ok, 0.0, wheel_momentum)
        return held + self.matrix(wheel_ok) @ (momentum_b - self._axes @ held)
