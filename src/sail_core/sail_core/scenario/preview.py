"""Scenario keys: the preview manager and its filter."""

from sail_core.scenario.fields import Section


class Preview(Section):
    """The preview manager."""
