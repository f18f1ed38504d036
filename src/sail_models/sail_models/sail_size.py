"""Whether a sail's mesh can be read, how large it is, and what that suggests about its file."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sail_core.errors import InputError
from sail_core.scenario.sail import Sail
from sail_core.scenario.schema import Scenario
from sail_core.scenario.warnings import heavy_sail_warnings
from sail_models.sail_shape import facets, triangles

_LARGEST_M, _SMALLEST_M = 500.0, 0.2
_OFF_CENTRE = 0.2  # spans
_SOUND = set[str]()
"""A campaign checks more meshes than are worth keeping."""


class Size(NamedTuple):
    area_m2: float
    span_m: float
    """The greater of its lengths along b1 and b2."""
    reach_m: float
    """The farthest that it is from the b3 axis."""


def check_meshes(scenario: Scenario) -> None:
    """Refuse a file that is lost, and a mesh that cannot be read, nominal or true."""
    for held in scenario.files():
        held.require()
    for key, sail in (("sail", scenario.sail), ("truth.sail", scenario.plant().sail)):
        try:
            if (file := sail.mesh_file) and (known := file.digest + file.suffix) not in _SOUND:
                triangles(sail)
                _SOUND.add(known)
        except InputError as error:
            raise InputError(f"{key}.mesh_file: {error}") from None


@lru_cache(maxsize=8)
def size(sail: Sail) -> Size | None:
    """None for a table, and for a mesh whose file a stored run has lost."""
    if sail.table_file or (sail.mesh_file and not sail.mesh_file.present):
        return None
    points = triangles(sail).reshape(-1, 3)[:, :2]
    span, reach = np.ptp(points, axis=0).max(), np.hypot(*points.T).max()
    return Size(float(facets(sail)[0].sum()), float(span), float(reach))


def size_lines(scenario: Scenario) -> list[str]:
    """A line for each mesh, to print before a run."""
    return [
        f"{key}: {sail.mesh_file and sail.mesh_file.name} has an area of {found.area_m2:.6g} m² "
        f"and a span of {found.span_m:.6g} m, in {facets(sail).shape[1]} facets."
        for key, sail, found in _meshes(scenario)
    ]


def mesh_warnings(scenario: Scenario) -> list[str]:
    """Sentences, as from `scenario_warnings`, which cannot read a mesh."""
    lost = [
        f"The stored copy of {file.name} is missing or has been changed, so what needs the "
        "sail's shape is left out."
        for file in scenario.files()
        if not file.present
    ]
    meshes = _meshes(scenario)
    doubts = [f"{key}: {text}" for key, sail, found in meshes for text in _doubts(key, sail, found)]
    return [*lost, *doubts, *heavy_sail_warnings(scenario, _mesh_reach_m)]


def _mesh_reach_m(sail: Sail) -> float | None:
    found = size(sail) if sail.mesh_file else None
    return found.reach_m if found else None


def _meshes(scenario: Scenario) -> Iterator[tuple[str, Sail, Size]]:
    nominal, real = scenario.sail, scenario.plant().sail
    same = (nominal.mesh_file, nominal.mesh_unit) == (real.mesh_file, real.mesh_unit)
    for key, sail in [("sail.mesh_file", nominal), ("truth.sail.mesh_file", real)][: 2 - same]:
        if sail.mesh_file and (found := size(sail)):
            yield key, sail, found


def _doubts(key: str, sail: Sail, found: Size) -> Iterator[str]:
    span, mesh, unit_key = found.span_m, facets(sail), key.replace("_file", "_unit")
    if span >= _LARGEST_M and sail.mesh_unit != "mm":
        yield (
            f"its span of {span:.6g} m suggests that the file is in millimetres. If so, set "
            f"{unit_key} to mm."
        )
    elif span < _SMALLEST_M:
        yield f"its span is only {span:.3g} m. Is {sail.mesh_unit} the right {unit_key}?"
    seen = np.abs(mesh[1:4]) @ mesh[0]
    if seen[2] < seen.max():
        yield f"it faces b{seen.argmax() + 1} more than b3, which must be the sail's normal."
    off = float(np.linalg.norm(mesh[4:] @ mesh[0])) / found.area_m2
    if off > _OFF_CENTRE * span:
        yield f"its centre is {off:.3g} m from the origin, which must be the sail's centre."
