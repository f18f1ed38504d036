"""Shen and Caverly's filter."""
