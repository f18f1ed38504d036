"""What sunlight from a given direction does to the sail."""

from math import sqrt

import numpy as np

from sail_core.arrays import Floats, Struct, Vector
from sail_core.scenario.schema import Scenario
from sail_models.compiled import kernel
from sail_models.sail_shape import facets

_LANES = 64


class Surface(Struct):
    area: float
    """m²."""
    specular: float
    """r·s."""
    diffuse: float
    """Scattering and emission along the normal, C."""
    chord: bool
    """Whether the tangential force lies along the chord, or else in the facet."""


def build_surface(scenario: Scenario) -> tuple[Surface, Floats]:
    """The first two arguments of `surface_loads`."""
    optics, mesh = scenario.optics, facets(scenario.sail)
    r, s = optics.reflectivity, optics.specular_fraction
    front, back = optics.front_emissivity, optics.back_emissivity
    emission = front * optics.front_non_lambertian - back * optics.back_non_lambertian
    return Surface.new(
        area=mesh[0].sum(),
        specular=r * s,
        diffuse=optics.front_non_lambertian * (1 - s) * r + (1 - r) * emission / (front + back),
        chord=scenario.sail.tangent == "chord",
    ), mesh


@kernel
def surface_loads(
    surface: Surface, mesh: Floats, pressure: float, sun_b: Vector
) -> tuple[Vector, Vector]:
    """Sum the facets' forces and torques. A facet lit from behind counts for nothing."""
    sx, sy, sz = sun_b
    specular, diffuse, chord = surface.specular, surface.diffuse, surface.chord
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
            total[row] -= pressure * sums[row * _LANES + i]
    return (total[0], total[1], total[2]), (total[3], total[4], total[5])
