"""Run folders, bags, metrics and reports.

The names in `__all__` are public. They load on first use, so that writing a run does not wait for
the libraries that read one.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sail_analysis.run import Run, Signal, load_run

__all__ = ["Run", "Signal", "load_run"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.run"), name)
