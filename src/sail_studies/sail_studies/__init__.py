"""Studies built on the direct engine. The names in `__all__` are public."""

from sail_engine.direct import simulate

__all__ = ["simulate"]
