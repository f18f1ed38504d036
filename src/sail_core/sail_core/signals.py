"""Ctrl-C and SIGTERM, noted for later so that a run can close its files first. Imports fast."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

_HAS_MASKS = hasattr(signal, "pthread_sigmask")  # Windows has none


class Interrupt:
    """Takes over both signals. `name` and `since` tell of the first that came."""

    def __init__(self) -> None:
        self.name, self.since = "", 0.0
        self._action: Callable[[], object] | None = None
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._note)
        if _HAS_MASKS:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, (signal.SIGINT, signal.SIGTERM))

    def __bool__(self) -> bool:
        return bool(self.name)

    def then(self, action: Callable[[], object] | None) -> None:
        """Call `action` in the main thread at the first signal, or now if that has come."""
        self._action = action
        if self and action:
            action()

    def _note(self, number: int, _frame: object) -> None:
        if not self:
            self.name, self.since = signal.Signals(number).name, time.monotonic()
            if self._action:
                self._action()


@contextmanager
def signals_held(*numbers: int) -> Iterator[None]:
    """Hold signals back. Threads and processes started meanwhile inherit that."""
    if not _HAS_MASKS:
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, numbers)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def outlast_the_terminal() -> None:
    """Go on to the end if the terminal is closed, as under nohup. Child processes inherit that."""
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)


def leave(code: int) -> NoReturn:
    """End the process now, without waiting for threads that compile or talk to DDS."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except (OSError, ValueError):
            continue
    os._exit(code)


def use_one_blas_thread() -> None:
    """Call before numpy is imported. The matrices are tiny, and more threads only spin."""
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"
