"""Shen and Caverly's manager."""

from sail_mpc.mpc.manager import MpcManager

__all__ = ["MpcManager"]
