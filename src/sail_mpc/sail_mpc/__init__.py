"""Predictive momentum managers."""
