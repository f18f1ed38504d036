"""The direct engine: a whole run in this process, with no ROS."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from sail_analysis.batch import Batch
from sail_analysis.metrics import Metrics, Summary
from sail_core.errors import RunError, Status
from sail_core.messages import RunResult
from sail_core.scenario.schema import Scenario
from sail_studies.closed_loop import ClosedLoop

WRITTEN_BATCH_S = 500
"""Seconds flown between writes to a bag: the most that a kill can lose."""
_UNWRITTEN_BATCH_S = 5000


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


def fly(
    scenario: Scenario, sink: Callable[[Batch], None], batch_s: int = _UNWRITTEN_BATCH_S
) -> RunResult:
    """Fly a scenario, and pass each stretch to `sink`."""
    try:
        with one_blas_thread():
            loop = ClosedLoop(scenario)
            for batch in loop.batches(batch_s):
                sink(batch)
    except RunError as error:
        return RunResult(0, Status.FAILED, str(error))
    assert loop.result is not None
    return loop.result


def summarise(scenario: Scenario) -> Summary:
    """Fly a scenario and keep nothing but its summary."""
    metrics, began = Metrics(scenario), time.monotonic()
    result = fly(scenario, metrics.add)
    return metrics.summary(result, time.monotonic() - began)
