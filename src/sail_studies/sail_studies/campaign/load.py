"""Read a campaign file, and refuse a bad one before anything runs."""

from collections.abc import Iterator
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field, JsonValue, field_validator

from sail_core.errors import InputError
from sail_core.manager import check_manager
from sail_core.resources import config_dir
from sail_core.scenario.fields import Section, Whole
from sail_core.scenario.load import load_scenario, resolve, set_key, value_at, with_base
from sail_core.scenario.schema import Scenario
from sail_core.scenario.validation import refuse, validate
from sail_core.scenario.yaml_text import Document, KeyPath, read_yaml
from sail_studies.campaign.plan import FORMAT_VERSION, MAX_CASES, Dispersion, Plan

_CHECKED_CASES = 2000


class _File(Section):
    format_version: Whole = FORMAT_VERSION
    scenarios: tuple[JsonValue, ...] = Field(min_length=1, max_length=1000)
    managers: tuple[str, ...] = ()
    seeds: tuple[Whole, ...] = Field(default=(0,), min_length=1)
    settings: dict[str, JsonValue] = Field(default_factory=dict, alias="set")
    grid: dict[str, tuple[JsonValue, ...]] = Field(default_factory=dict)
    disperse: dict[str, Dispersion] = Field(default_factory=dict)

    @field_validator("format_version")
    @classmethod
    def _known_version(cls, version: int) -> int:
        if version != FORMAT_VERSION:
            raise ValueError(f"this release reads format {FORMAT_VERSION}, not {version}")
        return version

    @field_validator("scenarios", "managers", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str | dict) else value

    @field_validator("seeds", mode="before")
    @classmethod
    def _a_count_is_a_range(cls, value: Any) -> Any:
        if isinstance(value, list):
            return value
        if isinstance(value, str) and value.strip().isdecimal():
            value = int(value)
        if type(value) not in (int, float) or not 1 <= value <= MAX_CASES or value % 1:
            raise ValueError(f"must be a count from 1 to {MAX_CASES} or a list, not {value!r}")
        return list(range(int(value)))


def load_campaign(source: str) -> Plan:
    shipped = {path.stem: path for path in (config_dir() / "campaigns").glob("*.yaml")}
    path = shipped.get(source.lower(), Path(source))
    document = read_yaml(path, "campaign")
    if not isinstance(document.data, dict):
        raise refuse(document, (), "must hold `key: value` lines, such as `scenarios: [slew_15]`")
    # A group whose keys are all commented out reads as empty.
    groups = "set", "grid", "disperse"
    given = {k: v for k, v in document.data.items() if v is not None or k not in groups}
    file = validate(_File, given, document)

    sizes = len(file.scenarios), len(file.seeds), max(len(file.managers), 1)
    if (size := prod([*sizes, *map(len, file.grid.values())])) > MAX_CASES:
        where = ("grid",) if file.grid else ("seeds",)
        raise refuse(document, where, f"makes {size} runs; the limit is {MAX_CASES}")
    for section, keys in (("grid", file.grid), ("disperse", file.disperse)):
        for key, values in keys.items():
            if key in ("seed", "manager"):
                raise refuse(document, (section, key), f"belongs in `{key}s`")
            if values == ():
                raise refuse(document, (section, key), "needs at least one value")
            if section == "disperse" and key in file.grid:
                raise refuse(document, (section, key), "is in `grid` too")

    scenarios = [_scenario(file, index, document, path.parent) for index in range(sizes[0])]
    managers = tuple(
        _try(document, ("managers",), scenarios[0], "manager", m).manager for m in file.managers
    )
    names = [scenario.name for scenario in scenarios]
    for key, listed in (("scenarios", names), ("managers", managers), ("seeds", file.seeds)):
        if len(set(listed)) < len(listed):
            advice = "; give each its own `name`" * (key == "scenarios")
            raise refuse(document, (key,), f"lists one twice{advice}")
    for seed in (min(file.seeds), max(file.seeds)):
        _try(document, ("seeds",), scenarios[0], "seed", seed)
    try:
        for manager in managers or {scenario.manager for scenario in scenarios}:
            check_manager(manager, direct=True)
    except InputError as error:
        raise InputError(f"{document.places.get(('managers',), path)}: {error}") from None

    plan = Plan(
        name=path.stem.encode(errors="replace").decode(),
        scenarios=tuple(scenarios),
        managers=managers,
        seeds=file.seeds,
        grid=file.grid,
        disperse=file.disperse,
    )
    _check_cases(plan, document)
    return plan


def _scenario(file: _File, index: int, campaign: Document, folder: Path) -> Scenario:
    """An entry is a name, a file, or a scenario written in place."""
    at, entry = ("scenarios", str(index)), file.scenarios[index]
    if not isinstance(entry, str | dict):
        raise refuse(campaign, at, "must be a shipped name, a file or a group of scenario keys")
    place = campaign.places.get(at, campaign.places["scenarios",])
    written = at if at in campaign.places else at[:1]
    places = {
        k[len(written) :]: v for k, v in campaign.places.items() if k[: len(written)] == written
    }
    keys = {"extends": entry} if isinstance(entry, str) else entry
    document = with_base(Document(keys, {(): place, **places}), folder)
    for key, value in file.settings.items():
        set_key(document, key, value, campaign.places["set", key])
    return resolve(document)


def _try(document: Document, at: KeyPath, scenario: Scenario, key: str, value: Any) -> Scenario:
    try:
        return load_scenario(scenario, {key: value})
    except InputError as error:
        raise InputError(f"{document.places[at]}: {error}") from None


def _check_cases(plan: Plan, document: Document) -> None:
    """Try every listed value and the ends of every range, then a spread of whole cases."""
    first = {key: values[0] for key, values in plan.grid.items()}
    for key, values in plan.grid.items():
        for value in values[:_CHECKED_CASES]:
            try:
                load_scenario(plan.scenarios[0], first | {key: value})
            except InputError as error:
                culprit = next((k for k in plan.grid if str(error).startswith(k)), key)
                raise InputError(f"{document.places['grid', culprit]}: {error}") from None
    for key, dispersion in plan.disperse.items():
        for value in _extremes(plan.scenarios[0], key, dispersion, document):
            _try(document, ("disperse", key), plan.scenarios[0], key, value)
    for number in sorted(set(np.linspace(0, plan.size - 1, _CHECKED_CASES, dtype=int).tolist())):
        try:
            plan.case(number).scenario()
        except InputError as error:
            place = document.places.get(("disperse",)) or document.places.get(("grid",))
            raise InputError(f"{place}: case {number} is no valid scenario: {error}") from None


def _extremes(
    scenario: Scenario, key: str, dispersion: Dispersion, document: Document
) -> Iterator[Any]:
    if dispersion.choices:
        yield from dispersion.choices
        return
    nominal = value_at(scenario, key)
    if nominal is None:
        _try(document, ("disperse", key), scenario, key, 1.0)  # which names the nearest key
    if np.asarray(nominal).dtype.kind not in "if" or not np.size(nominal):
        raise refuse(
            document, ("disperse", key), "is no number in the scenario, so it needs `list`"
        )
    for end in dispersion.uniform or (dispersion.normal or ())[:1]:
        yield dispersion.fit(end, nominal)
