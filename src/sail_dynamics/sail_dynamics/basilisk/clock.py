"""Basilisk counts time in whole nanoseconds."""

SECOND_NS = 1_000_000_000
