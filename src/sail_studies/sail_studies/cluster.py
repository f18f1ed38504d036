"""Spread independent tasks over Dask workers."""

import logging
import os
import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from multiprocessing import resource_tracker
from typing import Any, TypeVar

from distributed import Client, KilledWorker, LocalCluster, as_completed

from sail_core.errors import InputError, RunError, one_line
from sail_core.signals import signals_held

T = TypeVar("T")
R = TypeVar("R")

_CONNECT_S = 15
_IN_FLIGHT = 512  # tasks known to the scheduler at once


@contextmanager
def cluster(workers: int | None, scheduler: str | None) -> Iterator[Any]:
    """A client of `scheduler`, or else of single-threaded local workers on loopback."""
    if scheduler and workers:
        raise InputError("--workers: sets up a local cluster, so it does not go with --scheduler")
    with ExitStack() as stack:
        target = scheduler
        if not scheduler:
            resource_tracker.ensure_running()  # now, since starting it lets the signal through
            with signals_held(signal.SIGINT):  # Ctrl-C is for this process, which ends the workers
                target = stack.enter_context(_local_cluster(workers))
        try:
            client = Client(target, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: cannot reach {scheduler} ({one_line(error)})") from None
        yield stack.enter_context(client)


def _local_cluster(workers: int | None) -> Any:
    return LocalCluster(
        n_workers=workers or len(os.sched_getaffinity(0)),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Without a dashboard the scheduler still serves HTTP, by default to every host.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        memory_limit=None,
        silence_logs=logging.CRITICAL,
    )


def each_result(
    client: Any, function: Callable[[T], R], tasks: Iterable[tuple[int, T]]
) -> Iterator[tuple[int, R | None]]:
    """Each numbered task's result as it ends. None for a task that kept killing its workers.

    Dask itself gives the tasks of a worker that dies to the others.
    """
    waiting, numbers, done = iter(tasks), {}, as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for number, task in islice(waiting, count):
            future = client.submit(function, task, pure=False)
            numbers[future.key] = number
            done.add(future)

    submit(_IN_FLIGHT)
    for future in done:
        try:
            result = future.result()
        except KilledWorker:
            result = None
        except Exception as error:
            raise RunError(f"the cluster failed: {one_line(error)}") from error
        yield numbers.pop(future.key), result
        future.release()
        submit(1)
