"""Run folders, bags, metrics and reports. The names in `__all__` are public."""

from sail_analysis.run import Run, Signal, load_run

__all__ = ["Run", "Signal", "load_run"]
