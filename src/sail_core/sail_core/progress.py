"""Progress on standard error: a bar on a terminal, and a line for each tenth elsewhere."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(label: str, total: int, unit: str) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with the amount done so far."""
    if not sys.stderr.isatty():
        shown = 0

        def line(done: int) -> None:
            nonlocal shown
            if (tenths := 10 * done // max(total, 1)) > shown:
                shown = tenths
                bar = "#" * tenths + "." * (10 - tenths)
                print(f"{label} [{bar}] {done}/{total} {unit}", file=sys.stderr, flush=True)

        yield line
        return

    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TextColumn(unit),
        bars.TimeRemainingColumn(elapsed_when_finished=True),
    )
    with bars.Progress(*columns, console=Console(stderr=True), refresh_per_second=4) as display:
        task = display.add_task(label, total=total)
        yield lambda done: display.update(task, completed=done)
