"""Which filter a scenario asks for."""

from sail_core.scenario.schema import Scenario
from sail_estimator.base import DisturbanceFilter
from sail_estimator.kalman import PaperFilter


def build_filter(scenario: Scenario) -> DisturbanceFilter:
    """The filter is shown neither `truth` nor `faults`."""
    return PaperFilter(scenario.nominal())
