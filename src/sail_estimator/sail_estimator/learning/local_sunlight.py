"""The nominal sail's force and torque near one attitude, so that a hold needs no sum of facets."""

from typing import Annotated, TypeAlias

from sail_core.arrays import Floats, Floats3, Struct, Vector
from sail_models.compiled import kernel
from sail_models.rotations import to_body
from sail_models.srp import Light, srp_loads
from sail_models.vectors import combine, dot, minus, plus, store, times, unit, vector

_NEAR, _NUDGE = 5e-4, 1e-4  # rad

_Slopes: TypeAlias = Annotated[Floats, ("<f8", (3, 3))]


class LocalSunlight(Struct):
    light: Light
    centred: bool
    attitude: Floats3
    force_b: Floats3
    torque_b: Floats3
    force_slope: _Slopes
    torque_slope: _Slopes
    """A row for each Euler angle."""


@kernel
def centre_on(sun: LocalSunlight, mesh: Floats, attitude: Vector) -> None:
    away = minus(attitude, vector(sun.attitude))
    if sun.centred and dot(away, away) < (_NEAR / 2) ** 2:
        return
    force_b, torque_b = _summed(sun, mesh, attitude)
    sun.centred = True
    store(sun.attitude, attitude)
    store(sun.force_b, force_b)
    store(sun.torque_b, torque_b)
    for i in range(3):
        force, torque = _summed(sun, mesh, plus(attitude, times(_NUDGE, unit(i))))
        store(sun.force_slope[i], times(1 / _NUDGE, minus(force, force_b)))
        store(sun.torque_slope[i], times(1 / _NUDGE, minus(torque, torque_b)))


@kernel
def local_loads(sun: LocalSunlight, mesh: Floats, attitude: Vector) -> tuple[Vector, Vector]:
    away = minus(attitude, vector(sun.attitude))
    if dot(away, away) > _NEAR**2:
        return _summed(sun, mesh, attitude)
    force_b = plus(vector(sun.force_b), combine(sun.force_slope, away))
    return force_b, plus(vector(sun.torque_b), combine(sun.torque_slope, away))


@kernel
def _summed(sun: LocalSunlight, mesh: Floats, attitude: Vector) -> tuple[Vector, Vector]:
    return srp_loads(sun.light, mesh, to_body(attitude, vector(sun.light.sun_a)))
