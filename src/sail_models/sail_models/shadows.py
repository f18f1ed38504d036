"""What the sail's shadows on itself take from its loads, on a grid of the Sun's angles."""

from math import pi

import numpy as np

from sail_core.arrays import Floats
from sail_core.scenario.sail import Sail
from sail_models.membrane import Membrane, membrane_loads
from sail_models.rays import GOLDEN, Rays
from sail_models.sun_direction import sun_direction
from sail_models.sun_grid import GridSize, build_grid
from sail_models.surface_checks import need_rays

RINGS, CLOCKS = 30, 48
"""Steps from the first shadow to edge-on, and steps of a turn."""
_SCOUTED_RINGS, _SCOUTED_CLOCKS = 18, 12


def shadow_grid(sail: Sail, membrane: Membrane) -> tuple[GridSize, Floats] | None:
    """What to add to the facets' loads, at unit pressure. None if the sail casts no shadow."""
    need_rays()
    caster = Rays(sail)
    if (clear := _clear_up_to(caster)) is None:
        return None
    front = np.linspace(clear, pi / 2, RINGS + 1)
    clocks = np.linspace(0, 2 * pi, CLOCKS, endpoint=False)
    loads = np.zeros((2 * RINGS + 1, CLOCKS, 6))

    def lost(patches: Floats, sun_b: Floats) -> Floats:
        mesh = np.ascontiguousarray(patches)
        return -np.ravel(membrane_loads(membrane, mesh, mesh.shape[1], 1.0, tuple(sun_b.tolist())))

    for ring in range(1 if clear else 0, RINGS + 1):
        for sector, sun_b in enumerate(sun_direction(front[ring], clocks)):
            here, opposite = caster.shaded(sun_b)
            loads[ring, sector] = lost(here, sun_b)
            loads[-1 - ring, sector - CLOCKS // 2] = lost(opposite, -sun_b)
    loads[[0, -1]] = loads[[0, -1], :1]  # a pole is one direction
    return build_grid(np.append(front, pi - front[-2::-1]), clocks, loads, level_edges=True)


def _clear_up_to(caster: Rays) -> float | None:
    """An incidence short of the first at which a coarse search finds a shadow."""
    step = pi / 2 / _SCOUTED_RINGS
    for ring, incidence in enumerate([*(step * np.arange(_SCOUTED_RINGS)), pi / 2 - step / 50]):
        clocks = (np.arange(_SCOUTED_CLOCKS) + ring * GOLDEN) * (2 * pi / _SCOUTED_CLOCKS)
        if any(caster.shaded(sun_b)[0].size for sun_b in sun_direction(incidence, clocks)):
            return max(ring - 2, 0) * step
    return None
