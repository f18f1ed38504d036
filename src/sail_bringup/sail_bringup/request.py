"""What a user asks for, as the same words whether they come from `sail` or from `ros2 launch`."""

from collections.abc import Sequence

from sail_core.errors import InputError
from sail_core.manager import check_manager
from sail_core.scenario.load import apply_settings, resolve, scenario_document, set_key
from sail_core.scenario.schema import Scenario
from sail_core.scenario.validation import validate
from sail_core.scenario.yaml_text import Document, parse_yaml
from sail_ros.parameters import GraphOptions


def requested_scenario(
    source: str,
    settings: Sequence[str] = (),
    manager: str | None = None,
    seed: str | None = None,
    without: Sequence[str] = (),
    *,
    hardware: str | None = None,
    plant: str | None = None,
) -> Scenario:
    document = scenario_document(source)
    if hardware:  # first, since a setting beside it wins
        set_key(document, "hardware", hardware, "")
    apply_settings(document, settings)
    for key, name in (("manager", manager), ("plant", plant)):
        if name:
            set_key(document, key, name, "")
    if seed:
        set_key(document, "seed", parse_yaml(seed, "seed", lines=False).data, "")
    scenario = resolve(document)
    try:
        if "manager" not in without:
            check_manager(scenario.manager)
    except InputError as error:
        place = document.places.get(("manager",))
        raise InputError(f"{place}: {error}" if place else str(error)) from None
    return scenario


def requested_options(**texts: str | None) -> GraphOptions:
    """Options from their texts. An empty one takes its default."""
    given = {key: parse_yaml(text, key, lines=False).data for key, text in texts.items() if text}
    return validate(GraphOptions, given, Document())
