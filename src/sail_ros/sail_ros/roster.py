"""Which nodes a graph has."""

from sail_core.scenario.schema import Scenario
from sail_ros.parameters import GraphOptions


def members(scenario: Scenario, options: GraphOptions) -> list[str]:
    """The nodes under the supervisor, the one that drives time first. No external manager."""
    manager = [] if scenario.manager in ("none", "external") else ["manager"]
    if not options.replay:
        return ["plant", "adcs", "estimator", *manager, "recorder"]
    return ["player", "estimator", *manager] if options.compare else ["player"]
