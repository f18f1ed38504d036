"""Of a mesh's facets, those that count each part of the sail once. No winding is trusted."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sail_core.arrays import Flags, Floats

Indices: TypeAlias = NDArray[np.integer[Any]]

EDGE_ON = 1e-6
"""The part of a unit normal along b3, below which a facet faces neither way."""
THIN = 0.002
"""The gap, in spans, up to which two skins are one membrane."""
_WELD = 1e-9  # spans
_OPENING = 0.02  # of its area, which a solid's surface may lack
_CREASE = 0.7  # the cosine between two facets, below which they are in different sheets


def single_skin(triangles: Floats) -> Floats:
    """Without empty and repeated facets, the backs of solids, second skins and their rims."""
    span = float(np.ptp(triangles, axis=(0, 1)).max()) or 1.0
    faces = _labels(np.round(triangles.reshape(-1, 3) / (_WELD * span))).reshape(-1, 3)
    ordered = np.sort(faces, axis=1)
    firsts = np.sort(np.unique(_labels(ordered), return_index=True)[1])
    firsts = firsts[np.diff(ordered[firsts], axis=1).all(axis=1)]
    if not len(firsts):
        return triangles[:0]
    mesh = _Mesh(triangles[firsts], faces[firsts])
    real = mesh.area > (_WELD * span) * mesh.lengths.max(axis=1)
    hidden = mesh.backs_of_solids() & real
    sheet = mesh.sheets(real & ~hidden)
    if len(np.unique(sheet[shown := real & ~hidden])) > 1:
        from sail_models.mesh.overlap import covered

        rank = mesh.ranks(sheet)[shown]
        hidden[shown] = covered(mesh.corners[shown], mesh.normal[shown], rank, THIN * span)
    kept: Flags = real & ~hidden & ~mesh.rims(sheet, hidden, THIN * span)
    return mesh.corners[kept]


def _labels(rows: NDArray[Any]) -> Indices:
    """A number for each row, which equal rows share."""
    order = np.lexsort(rows.T)
    labels = np.zeros(len(rows), dtype=np.int64)
    labels[order[1:]] = np.cumsum(np.diff(rows[order], axis=0).any(axis=1))
    return labels


def _groups(count: int, one: Indices, other: Indices) -> Indices:
    links = coo_array((np.ones(len(one), dtype=bool), (one, other)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def _totals(group: Indices, values: Floats) -> Floats:
    """For each facet, the sum over its group."""
    if values.ndim > 1:
        return np.stack([_totals(group, column) for column in values.T], axis=1)
    return np.bincount(group, values)[group].astype(float)


class _Mesh:
    def __init__(self, corners: Floats, faces: Indices) -> None:
        self.corners, self.centroid, self._faces = corners, corners.mean(axis=1), faces
        self.lengths = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2)
        normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        self.area = np.linalg.norm(normal, axis=1) / 2
        self.normal = normal / np.maximum(2 * self.area, 1e-300)[:, None]

        # Side 3·i + k of the mesh is side k of facet i.
        start, end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
        keys = np.minimum(start, end) * (faces.max() + 1) + np.maximum(start, end)
        _, edge, counts = np.unique(keys, return_inverse=True, return_counts=True)
        sides = np.argsort(edge, kind="stable")
        self._joints = sides[counts[edge[sides]] == 2].reshape(-1, 2).T
        self._one, self._other = self._joints // 3
        self._alike = start[self._joints[0]] != start[self._joints[1]]  # in their winding

    def backs_of_solids(self) -> Flags:
        """The facets of closed surfaces that face +b3, away from the Sun."""
        count, one, other, alike = len(self.area), self._one, self._other, self._alike
        # Each facet has two faces. Those that join up are the inside or the outside of a surface.
        ends = np.r_[other + count * ~alike, other + count * alike]
        first, second = _groups(2 * count, np.r_[one, one + count], ends).reshape(2, -1)
        surface, normal = np.minimum(first, second), self.normal * np.sign(first - second)[:, None]
        area, weight = _totals(surface, self.area), self.area[:, None]
        closed = np.linalg.norm(_totals(surface, normal * weight), axis=1) < _OPENING * area
        centre = _totals(surface, self.centroid * weight) / np.maximum(area, 1e-300)[:, None]
        volume = _totals(surface, ((self.centroid - centre) * normal * weight).sum(axis=1))
        return np.asarray(closed & (np.where(volume < 0, -1, 1) * normal[:, 2] > EDGE_ON))

    def sheets(self, among: Flags) -> Indices:
        """A number for each facet, shared by those that join with no crease or fold."""
        one, other = self._one, self._other
        cosine = (self.normal[one] * self.normal[other]).sum(axis=1) * np.where(self._alike, 1, -1)
        smooth = (cosine > _CREASE) & among[one] & among[other]
        return _groups(len(self.area), one[smooth], other[smooth])

    def ranks(self, sheet: Indices) -> Indices:
        """Which sheets are kept first: the larger, and of two alike the one nearer the Sun."""
        area = np.maximum(_totals(sheet, self.area), 1e-300)
        depth = _totals(sheet, self.area * self.centroid[:, 2]) / area
        size = np.round(20 * np.log(area / area.max()))
        return _labels(np.column_stack([sheet, depth, -size]))

    def rims(self, sheet: Indices, hidden: Flags, thin: float) -> Flags:
        """The narrow walls that stand on the edge of a skin that has gone."""
        inner = np.zeros(self.lengths.size, dtype=bool)
        inner[self._joints[:, sheet[self._one] == sheet[self._other]]] = True
        outline = _totals(sheet, (self.lengths * ~inner.reshape(-1, 3)).sum(axis=1))
        narrow = 2 * _totals(sheet, self.area) <= thin * outline
        gone = np.full(self._faces.max() + 1, -1)  # at each vertex, the flattest hidden facet
        flatter = np.flatnonzero(hidden)[np.argsort(np.abs(self.normal[hidden, 2]), kind="stable")]
        gone[self._faces[flatter].ravel()] = flatter.repeat(3)
        own = np.flatnonzero(narrow)
        beside = gone[self._faces[own]]
        mine, theirs = self.normal[own, None], self.normal[beside]
        wall = (np.abs((mine * theirs).sum(axis=2)) < _CREASE) & (beside >= 0)
        wall &= np.abs(mine[..., 2]) < np.abs(theirs[..., 2]) - EDGE_ON
        return np.isin(sheet, sheet[own[wall.any(axis=1)]])
