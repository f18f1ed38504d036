"""Find the facets that lie flat against others."""

import numpy as np
from scipy.spatial import KDTree

from sail_core.arrays import Flags, Floats
from sail_models.compiled import kernel
from sail_models.mesh.membrane import Indices

_SAMPLES = np.array([[0.7, 0.17, 0.13], [0.13, 0.7, 0.17], [0.17, 0.13, 0.7]])
_LEAF = 8
_PARALLEL = 0.9  # a cosine


def covered(corners: Floats, normal: Floats, rank: Indices, gap: float) -> Flags:
    """Whether each facet lies within `gap` of facets of a lower rank, at three points of it."""
    points = (_SAMPLES @ corners).reshape(-1, 3)
    order = KDTree(points, leafsize=_LEAF).indices
    # A binary tree of boxes, in which node k has the children 2k and 2k + 1, down to the points.
    leaves = 1 << (len(points) - 1).bit_length()
    order = np.pad(order, (0, leaves - len(order)), "edge")
    low, high = np.zeros((2, 2 * leaves, 3))
    highest = np.zeros(2 * leaves, dtype=np.int64)
    low[leaves:] = high[leaves:] = points[order]
    highest[leaves:] = rank[order // 3]
    level = leaves
    while level := level // 2:
        for array, pick in ((low, np.minimum), (high, np.maximum), (highest, np.maximum)):
            children = array[2 * level : 4 * level]
            array[level : 2 * level] = pick(children[::2], children[1::2])

    # The space near each facet, as five planes with normal · point ≤ limit.
    outward = np.cross(np.roll(corners, -1, axis=1) - corners, normal[:, None])
    outward /= np.linalg.norm(outward, axis=2, keepdims=True)
    planes = np.concatenate([normal[:, None], -normal[:, None], outward], axis=1)
    limits = (planes * corners[:, [0, 0, 0, 1, 2]]).sum(axis=2)
    limits += gap * np.array([1, 1, 1e-4, 1e-4, 1e-4])
    _strike_out(low, high, highest, order // 3, planes, limits, rank)
    struck = np.zeros(len(points), dtype=bool)
    struck[order] = highest[leaves:] < 0
    return np.asarray(struck.reshape(-1, 3).all(axis=1))


@kernel
def _strike_out(
    low: Floats,
    high: Floats,
    highest: Indices,
    owner: Indices,
    planes: Floats,
    limits: Floats,
    rank: Indices,
) -> None:
    """Set to −1 the rank of each point that is near a parallel facet of a lower one."""
    leaves, stack = len(owner), np.zeros(64, dtype=np.int64)
    for facet in range(len(rank)):
        stack[0], depth = 1, 1
        while depth:
            depth -= 1
            node = stack[depth]
            near = highest[node] > rank[facet]
            for side in range(5 if near else 0):
                least = 0.0
                for axis in range(3):
                    part = planes[facet, side, axis]
                    least += min(part * low[node, axis], part * high[node, axis])
                near = near and least <= limits[facet, side]
            if near and node < leaves:
                stack[depth], stack[depth + 1] = 2 * node, 2 * node + 1
                depth += 2
            elif near:
                cosine = 0.0
                for axis in range(3):
                    cosine += planes[facet, 0, axis] * planes[owner[node - leaves], 0, axis]
                if abs(cosine) > _PARALLEL:
                    highest[node] = -1
                    while node > 1:
                        node //= 2
                        highest[node] = max(highest[2 * node], highest[2 * node + 1])
