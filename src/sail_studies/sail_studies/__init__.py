"""The single-process engine, and the studies built on it. The names in `__all__` are public."""

from sail_studies.direct import simulate

__all__ = ["simulate"]
