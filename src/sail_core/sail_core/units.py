"""Units beside SI."""

from math import radians

ARCSEC = radians(1 / 3600)
