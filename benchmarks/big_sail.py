"""A sail of 100,000 facets from a file, against the default one."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path


def big_sail() -> Iterator[tuple[str, str, str]]:
    from run import flight, ratio, side_by_side
    from trimesh import Trimesh, triangles

    from sail_core import load_scenario
    from sail_models import sail_shape
    from sail_models.srp import Sunlight

    corners = sail_shape.triangles(load_scenario("slew_15", {"sail.segments": 159}).sail)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "big.stl")
        Trimesh(**triangles.to_kwargs(corners)).export(path)
        big = {"sail.mesh_file": str(path)}
        for work, keys in ("set-up", big), ("then its shadows", big | {"optics.shadows": "true"}):
            began = time.perf_counter()
            Sunlight(load_scenario("slew_15", keys))
            yield f"{len(corners):,} facets: {work}", f"{time.perf_counter() - began:.2f} s", ""
        for hardware in ("ideal", "typical"):
            for manager in ("baseline", "mpc", "preview"):
                keys = {"hardware": hardware, "manager": manager}
                if manager == "baseline":  # which loses attitude in the whole slew
                    keys["maneuver.goal_deg.1"] = "10"
                ours, usual = side_by_side(
                    flight("slew_15", **keys, **big), flight("slew_15", **keys)
                )
                work = f"the same, {manager}, {hardware}, against the default sail"
                yield work, ratio(ours, usual), "≤ 3×"
