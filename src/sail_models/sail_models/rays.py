"""Where the sail shades itself, by ray casting. Importing this loads no kernel.

A ray from a point of the sail that meets the sail again has found a pair of points, of which one
shades the other, for the Sun at either end. A pair may be found from either of its points, and is
weighted by how densely both are sampled. So a small thing's shadow on a large one is as well
resolved as the small thing is.
"""

from math import pi

import numpy as np
from numpy.typing import NDArray

from sail_core.arrays import Floats
from sail_core.scenario.sail import Sail
from sail_models.sail_shape import facets, triangles
from sail_models.sun_direction import sun_direction

POINTS = 2048
"""Rays each way for a direction."""
GOLDEN = (5**0.5 - 1) / 2
_LIFT = 2e-6  # of the sail's size: where a ray starts, clear of single precision's rounding
_EDGE_ON = 1e-9


class Rays:
    """Fixed points of one sail, and the rays from them."""

    def __init__(self, sail: Sail, thorough: bool = True) -> None:
        """Unless `thorough`, the points go by area alone, which is quicker to set up."""
        from scipy.spatial import KDTree
        from trimesh import Trimesh
        from trimesh.ray.ray_pyembree import RayMeshIntersector

        corners, mesh = triangles(sail), facets(sail)
        self._area, self._normal, self._centroid = mesh[0], mesh[1:4].T.copy(), mesh[4:].T.copy()
        vertices = corners.reshape(-1, 3)
        faces = np.arange(len(vertices)).reshape(-1, 3)
        self._scene = RayMeshIntersector(Trimesh(vertices, faces, process=False))
        self._lift = _LIFT * np.linalg.norm(np.ptp(vertices, axis=0))

        # Half of the points go by area, and half to the facets that have others over or under them.
        share, order = self._area / self._area.sum(), np.arange(len(corners))
        if thorough:
            order = KDTree(self._centroid, leafsize=1).indices  # neighbours follow each other
            if (covered := share * self._cover()).any():
                share = (share + covered / covered.sum()) / 2
        self._density = POINTS * share / self._area
        ends, marks = np.cumsum(POINTS * share[order]), np.arange(POINTS) + 0.5
        place = np.searchsorted(ends, marks)
        self._home = home = order[place]
        out = np.sqrt(np.clip((ends[place] - marks) / (POINTS * share[home]), 0, 1))[:, None]
        across = (marks * GOLDEN % 1)[:, None]
        a, b, c = corners[home].transpose(1, 0, 2)
        self._points = a + out * (b - a + across * (c - b))

    def shaded(self, sun_b: Floats) -> tuple[Floats, Floats]:
        """The patches in shadow, laid out as `facets`: with the Sun there, and with it opposite."""
        (under, above), (over, below) = self._pairs(sun_b), self._pairs(-sun_b)
        return np.hstack([under, below]), np.hstack([above, over])

    def shaded_share(self, sun_b: Floats) -> float:
        """The part of the light that the facets would catch without shadows, and do not."""
        patches = self.shaded(sun_b)[0]
        caught = (self._area * np.abs(_dots(self._normal, sun_b))).sum()
        lost = (patches[0] * np.abs(_dots(patches[1:4].T, sun_b))).sum()
        return float(lost / caught) if lost else 0.0

    def _pairs(self, way: Floats) -> tuple[Floats, Floats]:
        """Patches where rays start and where they end. Each two are of one size along the ray."""
        hit = self._cast(self._points, self._normal[self._home], way)
        home, start, hit = self._home[hit >= 0], self._points[hit >= 0], hit[hit >= 0]
        leaving, meeting = _dots(self._normal[home], way), _dots(self._normal[hit], way)
        seen = np.minimum(np.abs(leaving), np.abs(meeting)) > _EDGE_ON
        home, start, hit = home[seen], start[seen], hit[seen]
        leaving, meeting = leaving[seen], meeting[seen]
        distance = ((self._centroid[hit] - start) * self._normal[hit]).sum(axis=1) / meeting
        end = start + distance[:, None] * way
        across = 1 / (self._density[home] / np.abs(leaving) + self._density[hit] / np.abs(meeting))
        return (
            np.vstack([across / np.abs(leaving), self._normal[home].T, start.T]),
            np.vstack([across / np.abs(meeting), self._normal[hit].T, end.T]),
        )

    def _cover(self) -> Floats:
        """For each facet, how many of six rays from its centroid meet the sail."""
        ways = sun_direction(np.radians([35, 145] * 3), 0.3 + np.arange(6) * pi / 3)
        met = [self._cast(self._centroid, self._normal, way) >= 0 for way in ways]
        return np.asarray(np.sum(met, axis=0), dtype=float)

    def _cast(self, points: Floats, normals: Floats, way: Floats) -> NDArray[np.intp]:
        """The facet that each ray meets first, or −1."""
        origins = points + np.copysign(self._lift, _dots(normals, way))[:, None] * normals
        return np.asarray(self._scene.intersects_first(origins, np.tile(way, (len(points), 1))))


def _dots(vectors: Floats, way: Floats) -> Floats:
    """Without BLAS, whose last bits may follow its threads."""
    return np.asarray(np.einsum("ij,j->i", vectors, way))
