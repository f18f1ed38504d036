"""Which filter a scenario asks for."""

from sail_core.scenario.schema import Scenario
from sail_estimator.base import DisturbanceFilter
from sail_estimator.paper.kalman import PaperFilter


def build_filter(scenario: Scenario) -> DisturbanceFilter:
    """The filter is shown neither `truth` nor `faults`."""
    kind = scenario.estimator.filter
    if kind == "learning" or (kind == "auto" and scenario.manager == "preview"):
        from sail_estimator.learning.filter import LearningFilter  # which others need not load

        return LearningFilter(scenario.nominal())
    return PaperFilter(scenario.nominal())
