"""What a scenario allows but is unlikely to mean, as sentences."""

from sail_core.scenario.schema import Scenario


def scenario_warnings(scenario: Scenario) -> list[str]:
    """Those that can be told before the run. Each begins with the key that it is about."""
    return [
        f"faults[{index}]: begins at {fault.start_s} s, when the run is over, so it never acts."
        for index, fault in enumerate(scenario.faults)
        if fault.start_s >= scenario.duration_s
    ]
