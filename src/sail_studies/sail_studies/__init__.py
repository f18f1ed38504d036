"""The single-process engine, and the studies built on it."""
