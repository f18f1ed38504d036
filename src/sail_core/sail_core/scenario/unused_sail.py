"""Which keys of the sail and its optics can have no effect, given the others."""

from sail_core.scenario.schema import Scenario
from sail_core.scenario.unused_vehicle import Rules


def sail_rules(scenario: Scenario) -> Rules:
    return {}
