"""Speed and memory, each as a ratio of two things measured side by side. `make bench` runs it.

Name benchmarks to run only those: `make bench ONLY="direct step"`.
"""

import gc
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

from sail_core.signals import use_one_blas_thread

REPEATS = int(os.environ.get("REPEATS", "5"))

Row = tuple[str, str, str]
"""What was measured, the result, and the target."""


def side_by_side(*measures: Callable[[], float]) -> list[float]:
    """The median of each measure, taken in turns so that all meet the same load."""
    rounds = [[measure() for measure in measures] for _ in range(REPEATS)]
    return [median(values) for values in zip(*rounds, strict=True)]


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def ratio(ours: float, theirs: float, unit: str = "s") -> str:
    return f"{ours / theirs:.2f}× ({ours:.3g} {unit} against {theirs:.3g} {unit})"


def sail(*arguments: str) -> tuple[float, float]:
    """Seconds from start to exit, and the peak memory (MB) of the largest of its processes."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "sail_bringup", *arguments, "--out", f"{folder}/out"]
        began = time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise RuntimeError(f"sail {' '.join(arguments)} ended with status {status}")
        return time.perf_counter() - began, usage.ru_maxrss / 1024


def direct() -> Iterator[Row]:
    from basilisk_reference import basilisk_seconds

    from sail_studies import simulate

    def flight(name: str, manager: str) -> Callable[[], float]:
        return lambda: timed(lambda: simulate(name, {"manager": manager}))

    measures = [
        basilisk_seconds,
        flight("slew_15", "mpc"),
        flight("slew_10", "baseline"),
        flight("slew_15", "preview"),
    ]
    for warm_up in measures:
        warm_up()
    basilisk, mpc, baseline, preview = side_by_side(*measures)
    yield "direct, slew_15, mpc, against Basilisk", ratio(mpc, basilisk), "≤ 1.0×, aim 0.5×"
    yield "direct, slew_10, baseline, against Basilisk", ratio(baseline, basilisk), "≤ 0.3×"
    yield "direct, slew_15, preview, against mpc", ratio(preview, mpc), "≤ 5×"


def step() -> Iterator[Row]:
    from sail_core import load_scenario
    from sail_engine.closed_loop import ClosedLoop
    from sail_mpc.mpc import MpcManager
    from sail_studies.paper.printed import STEP_MS

    scenario = load_scenario("slew_15")
    estimates = [e for batch in ClosedLoop(scenario).batches(5000) for e in batch.estimates]
    (seconds,) = side_by_side(
        lambda: timed(lambda: list(map(MpcManager(scenario).step, estimates)))
    )
    result = f"{1e3 * seconds / len(estimates):.2f} ms"
    yield (
        "the MPC's mean step, model and QP",
        result,
        f"paper: {STEP_MS:.1f} ms, on another machine",
    )


def graph() -> Iterator[Row]:
    from round_trips import round_trip_seconds

    sail("run", "slew_15", "--set", "duration_s=200")
    ours, bare = side_by_side(lambda: sail("run", "slew_15")[0], round_trip_seconds)
    yield "ROS graph, slew_15, against 60,000 round trips", ratio(ours, bare), "≤ 2×"


def campaign() -> Iterator[Row]:
    from sail_studies.campaign.load import load_campaign
    from sail_studies.campaign.rows import fly_case
    from sail_studies.cluster import cluster, each_result

    with tempfile.TemporaryDirectory() as folder, cluster(2, None) as client:
        path = Path(folder, "hundred.yaml")
        path.write_text("scenarios: slew_15\nseeds: 100\n")
        cases = list(load_campaign(str(path)).cases())
        fly_case(cases[0])
        client.run(fly_case, cases[0])
        loop, warm, whole = side_by_side(
            lambda: timed(lambda: list(map(fly_case, cases))),
            lambda: timed(lambda: list(each_result(client, fly_case, enumerate(cases)))),
            lambda: sail("campaign", str(path), "--workers", "2")[0],
        )
    yield "100 runs in a loop, against 2 warm workers", ratio(loop, warm), "≥ 1.7×"
    yield "the same, against `sail campaign` from start to exit", ratio(loop, whole), ""


def _length(engine: str) -> Iterator[Row]:
    base = "run", "slew_15", "--engine", engine, "--set"
    sail(*base, "duration_s=200")
    rounds = [
        [*sail(*base, "duration_s=60000"), *sail(*base, "duration_s=600000")]
        for _ in range(REPEATS)
    ]
    short_s, short_mb, long_s, long_mb = map(median, zip(*rounds, strict=True))
    yield f"{engine}, 600000 s against 60000 s: time", ratio(long_s, short_s), "≤ 11×"
    yield (
        f"{engine}, 600000 s against 60000 s: peak memory",
        ratio(long_mb, short_mb, "MB"),
        "≤ 1.2×",
    )


def long_direct() -> Iterator[Row]:
    return _length("direct")


def long_ros() -> Iterator[Row]:
    return _length("ros")


def leak() -> Iterator[Row]:
    import psutil

    from sail_studies import simulate

    held = []
    for seed in range(500):
        manager = ("baseline", "mpc", "preview")[seed % 3]
        simulate(
            "slew_10",
            {"seed": seed, "manager": manager, "truth.sail.billow_m.0": 0.1 + seed / 5000},
        )
        gc.collect()
        held.append(psutil.Process().memory_info().rss / 2**20)
    result = ratio(median(held[-30:]), median(held[20:50]), "MB")
    yield "memory after 500 runs in one process, against after 50", result, "no growth"


BENCHMARKS = {f.__name__: f for f in (direct, step, graph, campaign, long_direct, long_ros, leak)}


def report(name: str) -> None:
    for row in BENCHMARKS[name]():
        print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    use_one_blas_thread()
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"error: no benchmark {unknown.pop()}; there are {', '.join(BENCHMARKS)}")
    print(f"| Work (median of {REPEATS}) | Result | Target |\n| --- | --- | --- |", flush=True)
    # A new process for each: Linux counts a parent's memory in the peak of its child.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for name in sys.argv[1:] or BENCHMARKS:
            pool.submit(report, name).result()
