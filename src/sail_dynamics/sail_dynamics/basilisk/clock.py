"""Basilisk counts time in whole nanoseconds."""

SECOND_NS = 1_000_000_000
LAP_S = 100
"""Its modules give NaN at a time past 104 days, so its clock is set back to zero this often."""
