"""Solar radiation pressure on the sail's facets, and the RCDs' torque.

The plant evaluates this with the true sail and flight code with the nominal one.
"""

from math import acos, atan2, cos, radians, sin, sqrt

import numpy as np

from sail_core.arrays import Floats, Floats3, Struct, Vector
from sail_core.scenario.schema import Scenario
from sail_models.compiled import kernel
from sail_models.rotations import to_body
from sail_models.sail_shape import facets

_LANES = 64


class Light(Struct):
    sun_a: Floats3
    pressure: float
    """N/m²."""
    specular: float
    """r·s."""
    diffuse: float
    """Scattering and emission along the normal, C."""
    chord: bool
    """Whether the tangential force lies along the chord, or else in the facet."""
    rcd_head_on: float
    """N·m, with the Sun along the normal."""


class Sunlight:
    """Force and torque as functions of attitude, for one sail."""

    def __init__(self, scenario: Scenario) -> None:
        optics, srp = scenario.optics, scenario.srp
        incidence, clock = radians(srp.sun_incidence_deg), radians(srp.sun_clock_deg)
        r, s = optics.reflectivity, optics.specular_fraction
        front, back = optics.front_emissivity, optics.back_emissivity
        emission = front * optics.front_non_lambertian - back * optics.back_non_lambertian
        self.facets = facets(scenario.sail)
        self.area_m2 = float(self.facets[0].sum())
        self._sun_a = -sin(incidence) * cos(clock), sin(incidence) * sin(clock), -cos(incidence)
        rcd = scenario.rcd
        self.constants = Light.new(
            sun_a=self._sun_a,
            pressure=srp.pressure_n_m2 * srp.scale,
            specular=r * s,
            diffuse=optics.front_non_lambertian * (1 - s) * r + (1 - r) * emission / (front + back),
            chord=scenario.sail.tangent == "chord",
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
    """Sum the facets' forces and torques. A facet lit from behind counts for nothing."""
    sx, sy, sz = sun_b
    specular, diffuse, chord = light.specular, light.diffuse, light.chord
    # Fixed lanes of partial sums let the loop vectorise without reordering any addition.
    sums = np.zeros(6 * _LANES)
    for first in range(0, mesh.shape[1], _LANES):
        area, nx, ny, nz = mesh[0, first:], mesh[1, first:], mesh[2, first:], mesh[3, first:]
        x, y, z = mesh[4, first:], mesh[5, first:], mesh[6, first:]
        for i in range(min(_LANES, len(area))):
            cosine = max(0.0, nx[i] * sx + ny[i] * sy + nz[i] * sz)
            # sin α·t is k·(s − n) for the chord, with k = cos(α/2), and s − cos α·n in plane.
            k = sqrt((1.0 + cosine) / 2) if chord else 1.0
            along_s = (1.0 - specular) * k
            along_n = (1.0 + specular) * cosine + diffuse - along_s * (1.0 if chord else cosine)
            lit = area[i] * cosine
            fx = lit * (along_n * nx[i] + along_s * sx)
            fy = lit * (along_n * ny[i] + along_s * sy)
            fz = lit * (along_n * nz[i] + along_s * sz)
            sums[i] += fx
            sums[i + _LANES] += fy
            sums[i + 2 * _LANES] += fz
            sums[i + 3 * _LANES] += y[i] * fz - z[i] * fy
            sums[i + 4 * _LANES] += z[i] * fx - x[i] * fz
            sums[i + 5 * _LANES] += x[i] * fy - y[i] * fx
    total = np.zeros(6)
    for row in range(6):
        for i in range(_LANES):
            total[row] -= light.pressure * sums[row * _LANES + i]
    return (total[0], total[1], total[2]), (total[3], total[4], total[5])
