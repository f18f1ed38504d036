"""Cut polygons into triangles, whether they are convex or not."""

import numpy as np

from sail_core.arrays import Floats

MAX_CORNERS = 1000


def triangulated(polygons: Floats) -> Floats:
    """`polygons` all have the same number of corners."""
    size = polygons.shape[1]
    if size == 3:
        return polygons
    fan = np.array([(0, k, k + 1) for k in range(1, size - 1)])
    fans = polygons[:, fan]
    areas = np.cross(fans[:, :, 1] - fans[:, :, 0], fans[:, :, 2] - fans[:, :, 0])
    normals = areas.sum(axis=1)
    slack = 1e-9 * np.einsum("pi,pi->p", normals, normals)
    folded = np.einsum("pti,pi->pt", areas, normals).min(axis=1) < -slack
    if size == 4:  # the other diagonal lies inside
        fans[folded] = polygons[folded][:, (fan + 1) % 4]
    else:
        for index in np.flatnonzero(folded):
            fans[index] = _ears(polygons[index], normals[index])
    return fans.reshape(-1, 3, 3)


def _ears(corners: Floats, normal: Floats) -> Floats:
    """Cut off, one by one, a corner whose triangle holds no other corner."""
    axis = int(np.abs(normal).argmax())
    flat = corners[:, (axis + 1) % 3] + 1j * np.sign(normal[axis]) * corners[:, (axis + 2) % 3]
    left, ears, at, tries = list(range(len(corners))), [], 0, 0
    while len(left) > 2:
        ear = [left[(at + step) % len(left)] for step in (-1, 0, 1)]
        points, others = flat[ear], flat[left]
        sides = np.roll(points, -1) - points
        within = ((others - points[:, None]) * sides.conj()[:, None]).imag.min(axis=0) >= 0
        within &= (others != points[:, None]).all(axis=0)
        if (sides[1] * sides[0].conj()).imag >= 0 and not within.any():
            ears.append(ear)
            left.remove(ear[1])
            tries = 0
        elif (tries := tries + 1) > len(left):
            raise ValueError("a polygon crosses itself")
        at = (at + 1) % len(left)
    return np.take(corners, ears, axis=0)
