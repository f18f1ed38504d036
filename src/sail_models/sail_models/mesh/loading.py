"""A mesh file's facets, worked out once in a process."""

from functools import lru_cache

import numpy as np

from sail_core.arrays import Floats
from sail_core.errors import InputError
from sail_core.user_file import UserFile
from sail_models.mesh.formats import read_triangles
from sail_models.mesh.membrane import EDGE_ON, single_skin


@lru_cache(maxsize=2)
def membrane(file: UserFile) -> Floats:
    """The corners of each facet in the file's unit, wound about the normal of its front.

    That faces −b3. If the facet stands edge-on it faces away from the b3 axis, or failing that
    towards −b1 or −b2.
    """
    corners = single_skin(read_triangles(file))
    if not len(corners):
        raise InputError(f"{file}: has no facet with any area")
    normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    if np.abs(normal[:, 2]).max() <= EDGE_ON:
        raise InputError(f"{file}: stands edge-on to b3; turn it so that its normal lies along z")
    outward = (normal * corners.mean(axis=1))[:, :2].sum(axis=1) / np.ptp(corners)
    facing = np.column_stack([-normal[:, 2], outward, -normal[:, :2]])
    decisive = (np.abs(facing) > EDGE_ON).argmax(axis=1)
    backwards = facing[np.arange(len(facing)), decisive] < 0
    corners[backwards] = corners[backwards][:, [0, 2, 1]]
    return corners
