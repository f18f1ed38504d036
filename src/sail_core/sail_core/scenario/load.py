"""Load a scenario: follow `extends`, lay overrides on top, and validate the whole."""

import copy
import difflib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from sail_core.errors import InputError
from sail_core.resources import config_dir
from sail_core.scenario.schema import TRUTH_SECTIONS, Scenario
from sail_core.scenario.validation import refuse, unknown_key, validate
from sail_core.scenario.yaml_text import Document, KeyPath, dump_yaml, parse_yaml, read_yaml

_MAX_EXTENDS = 50


def load_scenario(
    source: str | Path | Scenario, overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Load a shipped scenario by name, or a YAML file, or change a loaded one.

    `overrides` maps dotted keys to values, such as `{"maneuver.goal_deg": [0, 12, 1]}`.
    Raises `InputError`, whose message names the key and the cause.
    """
    if isinstance(source, Scenario):
        document = Document(source.model_dump(mode="json"))
    else:
        document = scenario_document(source)
    for key, value in (overrides or {}).items():
        set_key(document, key, _plain(value), "")
    return resolve(document)


def shipped_scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted((config_dir() / "scenarios").glob("*.yaml"))}


def scenario_document(source: str | Path, folder: Path = Path()) -> Document:
    """A scenario's keys with all that it extends, not yet validated."""
    return _read(_locate(str(source), folder), ())


def with_base(document: Document, folder: Path, chain: tuple[Path, ...] = ()) -> Document:
    """Lay a document over the scenario that its `extends` names, if it has one."""
    merged = Document()
    if "extends" in document.data:
        base = document.data["extends"]
        if not isinstance(base, str):
            raise refuse(document, ("extends",), "must be a shipped name or a file")
        try:
            path = _locate(base, folder)
        except InputError as error:
            raise refuse(document, ("extends",), str(error)) from None
        if path.resolve() in chain:
            names = " -> ".join(link.name for link in (*chain, path))
            raise refuse(document, ("extends",), f"forms a cycle: {names}")
        if len(chain) >= _MAX_EXTENDS:
            raise refuse(document, ("extends",), f"goes more than {_MAX_EXTENDS} files deep")
        merged = _read(path, chain)
    _lay(merged.data, {key: value for key, value in document.data.items() if key != "extends"})
    for key, place in document.places.items():
        _note(merged, key, place)
    return merged


def apply_settings(document: Document, settings: Iterable[str], option: str = "--set") -> None:
    """Apply `KEY=VALUE` texts, with dotted keys and YAML values."""
    for setting in settings:
        key, equals, text = setting.partition("=")
        key = key.strip()
        if not equals or not key:
            raise InputError(f"{option} {setting!r}: write KEY=VALUE, such as mpc.horizon=20")
        set_key(document, key, parse_yaml(text, f"{option} {key}", lines=False).data, option)


def set_key(document: Document, key: str, value: Any, place: str) -> None:
    """Set a dotted key. A number in it picks an item of a list, counted from 0."""
    path = _key_path(key)
    _note(document, path, place)
    for stale in [known for known in document.places if known[: len(path)] == path != known]:
        if not isinstance(value, dict) or stale[len(path)] in value:
            del document.places[stale]
    holder: Any = document.data
    for depth, part in enumerate(path):
        last = depth == len(path) - 1
        if isinstance(holder, list):
            if not part.isdecimal() or int(part) >= len(holder):
                raise refuse(document, path, f"the list has {len(holder)} items, counted from 0")
            if last:
                holder[int(part)] = value
            holder = holder[int(part)]
        elif not isinstance(holder, dict):
            raise refuse(document, path, f"{'.'.join(path[:depth])} has no keys")
        elif last:
            _lay(holder, {part: value})
        else:
            if holder.get(part) is None:
                is_list = path[depth + 1].isdecimal()
                holder[part] = _inherited(document, path[: depth + 1]) if is_list else {}
            holder = holder[part]


def value_at(scenario: Scenario, key: str) -> Any:
    """The plain value of a dotted key, or None. Under `truth` it is the plant's, given or not."""
    path = _key_path(key)
    if path[0] == "truth":
        scenario, path = scenario.plant(), path[1:]
    value: Any = scenario.model_dump(mode="json", include=set(path[:1]))
    for part in path:
        if isinstance(value, list):
            value = dict(zip(map(str, range(len(value))), value, strict=True))
        value = value.get(part) if isinstance(value, dict) else None
    return value


def resolve(document: Document) -> Scenario:
    """Validate a document."""
    data = {key: value for key, value in document.data.items() if key != "truth"}
    for key, info in Scenario.model_fields.items():
        # A section whose keys are all commented out reads as empty.
        if key in data and data[key] is None and (info.default_factory or key == "faults"):
            del data[key]
    scenario = validate(Scenario, data, document)
    return scenario.model_copy(update={"truth": _truth(scenario, document)})


def scenario_yaml(scenario: Scenario) -> str:
    """Every key of a scenario, as a file that repeats the run."""
    return dump_yaml(scenario.model_dump(mode="json", exclude_none=True))


def scenario_from_yaml(text: str, source: str) -> Scenario:
    """The inverse of `scenario_yaml`."""
    return resolve(_keys_only(parse_yaml(text, source)))


def _key_path(key: str) -> KeyPath:
    return tuple(key.replace("[", ".").replace("]", "").split("."))


def _locate(name: str, folder: Path) -> Path:
    shipped = shipped_scenarios()
    if name.lower() in shipped:
        return shipped[name.lower()]
    path = folder / Path(name).expanduser() if name.startswith("~/") else folder / name
    # os.path, unlike pathlib, answers "no" to a name that no file can have.
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{path}: is a folder; give a scenario file")
    if os.path.exists(path):  # noqa: PTH110
        return path
    near = "".join(f" did you mean {m}?" for m in difflib.get_close_matches(name, shipped, 1))
    raise InputError(
        f"{path}: no such file or shipped scenario;{near} `sail scenarios` lists the shipped ones"
    )


def _read(path: Path, chain: tuple[Path, ...]) -> Document:
    document = _keys_only(read_yaml(path))
    document.data.setdefault("name", path.stem.encode(errors="replace").decode())
    return with_base(document, path.parent, (*chain, path.resolve()))


def _keys_only(document: Document) -> Document:
    if document.data is None:
        raise refuse(document, (), "is empty; a scenario needs a key, such as `extends: slew_15`")
    if not isinstance(document.data, dict):
        raise refuse(document, (), "must hold `key: value` lines, with a space after each colon")
    return document


def _lay(base: dict[str, Any], top: Mapping[str, Any]) -> None:
    for key, value in top.items():
        if isinstance(base.get(key), dict) and (value is None or isinstance(value, dict)):
            _lay(base[key], value or {})
        else:
            base[key] = copy.deepcopy(value)


def _note(document: Document, path: KeyPath, place: str) -> None:
    """Record a place, keeping `places` in the order in which keys took effect."""
    document.places.pop(path, None)
    document.places[path] = place


def _inherited(document: Document, path: KeyPath) -> Any:
    """The list that stands at `path` although the document does not give it."""
    path = path[1:] if path[0] == "truth" else path
    for value in (document.data, Scenario().model_dump(mode="json")):
        for part in path:
            value = value.get(part) if isinstance(value, dict) else None
        if isinstance(value, list):
            return copy.deepcopy(value)
    return {}


def _plain(value: Any) -> Any:
    """Numpy values and tuples as the plain data that a file would give."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _truth(scenario: Scenario, document: Document) -> dict[str, dict[str, Any]]:
    """Validate `truth` as changes to the nominal sections, and keep only the keys given."""
    given = document.data.get("truth")
    if not isinstance(given, dict | None):
        raise refuse(document, ("truth",), "must be a group of keys")
    truth = {}
    for name, keys in (given or {}).items():
        path = ("truth", name)
        if name not in TRUTH_SECTIONS:
            raise refuse(document, path, unknown_key(name, list(TRUTH_SECTIONS)))
        if not isinstance(keys, dict | None):
            raise refuse(document, path, "must be a group of keys")
        if keys:
            nominal = getattr(scenario, name)
            real = validate(type(nominal), nominal.model_dump() | keys, document, path)
            truth[name] = real.model_dump(mode="json", include=set(keys))
    return truth
