"""Solar radiation pressure on the sail's facets, and the RCDs' torque.

The plant evaluates this with the true sail and flight code with the nominal one.
"""

from math import acos, atan2, cos, radians, sin

import numpy as np

from sail_core.arrays import Floats, Floats3, Struct, Vector
from sail_core.scenario.schema import Scenario
from sail_models.compiled import kernel
from sail_models.rotations import to_body
from sail_models.surface import Surface, build_surface, surface_loads


class Light(Struct):
    sun_a: Floats3
    pressure: float
    """N/m²."""
    surface: Surface
    rcd_head_on: float
    """N·m, with the Sun along the normal."""


class Sunlight:
    """Force and torque as functions of attitude, for one sail."""

    def __init__(self, scenario: Scenario) -> None:
        srp = scenario.srp
        incidence, clock = radians(srp.sun_incidence_deg), radians(srp.sun_clock_deg)
        surface, self.facets = build_surface(scenario)
        self.area_m2 = float(surface.area)
        self._sun_a = -sin(incidence) * cos(clock), sin(incidence) * sin(clock), -cos(incidence)
        rcd = scenario.rcd
        self.constants = Light.new(
            sun_a=self._sun_a,
            pressure=srp.pressure_n_m2 * srp.scale,
            surface=surface,
            rcd_head_on=srp.scale * rcd.torque_nm / cos(radians(rcd.reference_sia_deg)) ** 2,
        )

    def sun_b(self, attitude: Floats) -> Vector:
        """The unit vector to the Sun, in the body frame."""
        return to_body(tuple(attitude.tolist()), self._sun_a)

    def loads(self, attitude: Floats) -> tuple[Floats, Floats]:
        """Force (N) and torque about the sail's centre (N·m), in the body frame."""
        return self.loads_from(self.sun_b(attitude))

    def loads_from(self, sun_b: Vector) -> tuple[Floats, Floats]:
        """The same, for a given direction of the Sun."""
        force, torque = srp_loads(self.constants, self.facets, sun_b)
        return np.array(force), np.array(torque)

    def rcd_torque(self, attitude: Floats) -> float:
        """The roll torque while the RCDs are on (N·m)."""
        return self.rcd_torque_from(self.sun_b(attitude))

    def rcd_torque_from(self, sun_b: Vector) -> float:
        return rcd_torque(self.constants, sun_b)


@kernel
def sun_angles(sun_b: Vector) -> tuple[float, float]:
    """Sun incidence angle and clock angle (rad)."""
    return acos(max(-1.0, min(1.0, -sun_b[2]))), atan2(sun_b[1], -sun_b[0])


@kernel
def rcd_torque(light: Light, sun_b: Vector) -> float:
    return float(light.rcd_head_on * max(0.0, -sun_b[2]) ** 2)


@kernel
def srp_loads(light: Light, mesh: Floats, sun_b: Vector) -> tuple[Vector, Vector]:
    """Force, and torque about the sail's centre. `mesh` is `Sunlight.facets`."""
    return surface_loads(light.surface, mesh, light.pressure, sun_b)
