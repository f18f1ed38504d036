"""What sunlight from a given direction does to the sail: a sum over facets, a grid, or both."""

from functools import lru_cache

import numpy as np

from sail_core.arrays import Floats, Struct, Vector
from sail_core.scenario.sail import Sail
from sail_core.scenario.schema import Scenario
from sail_core.scenario.sunlight import Optics
from sail_models.compiled import kernel
from sail_models.load_table import read_table
from sail_models.membrane import Membrane, build_membrane, membrane_loads
from sail_models.merging import merged
from sail_models.sail_shape import facets
from sail_models.shadows import shadow_grid
from sail_models.sun_grid import GridSize, build_grid, grid_loads
from sail_models.vectors import plus


class Surface(Struct):
    area: float
    """m². For a table, the equivalent one."""
    membrane: Membrane
    facets: int
    """How many of the array's columns are facets. The grid follows them."""
    grid: GridSize
    """Of a table, or of what shadows take away."""


def build_surface(scenario: Scenario) -> tuple[Surface, Floats]:
    """The first two arguments of `surface_loads`. Callers share them, and must not write."""
    return _surface(scenario.sail, scenario.optics)


@lru_cache(maxsize=2)  # the true sail and the nominal one
def _surface(sail: Sail, optics: Optics) -> tuple[Surface, Floats]:
    if sail.table_file:
        table = read_table(sail.table_file)
        angles = np.radians(table.incidences_deg), np.radians(table.clocks_deg)
        size, grid = build_grid(*angles, table.loads)
        return Surface.new(area=table.area_m2, grid=size), grid
    membrane, array = build_membrane(optics, sail.tangent == "chord"), _summed_facets(sail)
    surface = Surface.new(area=facets(sail)[0].sum(), membrane=membrane, facets=array.shape[1])
    if optics.shadows and (shadows := shadow_grid(sail, membrane)):
        surface.grid, array = shadows[0], np.hstack([array, shadows[1]])
    return surface, array


@lru_cache(maxsize=2)
def _summed_facets(sail: Sail) -> Floats:
    return merged(facets(sail)) if sail.mesh_file else facets(sail)


@kernel
def surface_loads(
    surface: Surface, array: Floats, pressure: float, sun_b: Vector
) -> tuple[Vector, Vector]:
    """Force, and torque about the sail's centre."""
    force, torque = membrane_loads(surface.membrane, array, surface.facets, pressure, sun_b)
    if not surface.grid.rings:
        return force, torque
    push, twist = grid_loads(surface.grid, array, surface.facets, pressure, sun_b)
    return plus(force, push), plus(torque, twist)
