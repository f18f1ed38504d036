"""A node's parameters: the scenario's keys, and a few options of the graph.

Parameter files and `-p` are read here, with the scenario's own YAML reader, because rcl's refuses
a list such as `[0, 15.0, 1]` and takes `50` for another type than `50.0`.
"""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, Field

from sail_core.errors import InputError
from sail_core.scenario.fields import AnyCase, NonNegative, Section, Whole
from sail_core.scenario.load import resolve, set_key, with_base
from sail_core.scenario.schema import Scenario
from sail_core.scenario.validation import refuse, validate
from sail_core.scenario.yaml_text import Document, KeyPath, dump_yaml, parse_yaml, read_yaml
from sail_ros.network import MAX_DOMAIN, Network

_AS_TEXT = ("faults", "maneuver.waypoints", "manager_options", "truth")
"""Keys whose values no ROS parameter type holds. They travel as YAML text."""


class GraphOptions(Section):
    """How a graph is run. None of this changes a result."""

    network: Annotated[Network, AnyCase] = "loopback"
    """`loopback` keeps every socket on this host. `lan` lets other hosts join."""
    domain: Whole | None = Field(default=None, ge=0, le=MAX_DOMAIN)
    """The DDS domain. Without it, a node takes ROS_DOMAIN_ID."""
    real_time_factor: NonNegative = 0.0
    """Simulated seconds for each real one. 0 is as fast as possible."""
    out: str = ""
    """The run folder that the recorder writes."""
    replay: str = ""
    """The run that a player publishes, in place of the plant and the ADCS."""
    compare: bool = False
    """Whether a replay drives a live estimator and manager."""


@dataclass(frozen=True)
class Parameters:
    scenario: Scenario
    options: GraphOptions
    ros_arguments: list[str]
    """What is left for rclpy, such as remappings."""

    @property
    def domain(self) -> int:
        if self.options.domain is not None:
            return self.options.domain
        text = os.environ.get("ROS_DOMAIN_ID") or "0"
        if not text.isdecimal() or int(text) > MAX_DOMAIN:
            raise InputError(f"ROS_DOMAIN_ID: must be from 0 to {MAX_DOMAIN}, not {text!r}")
        return int(text)


def read_parameters(node: str, arguments: Sequence[str]) -> Parameters:
    """Read `--params-file FILE` and `-p KEY:=VALUE`. Later ones win."""
    document, folder, rest = Document(), Path(), []
    words = iter(arguments)
    for word in words:
        if word == "--params-file":
            path = Path(next(words, ""))
            if "extends" in _lay_file(document, path, node):
                folder = path.parent
        elif word in ("-p", "--param"):
            key, separator, text = next(words, "").partition(":=")
            if not separator:
                raise InputError(f"{word} {key}: write KEY:=VALUE")
            key = key.removeprefix(f"{node}:")
            set_key(document, key, parse_yaml(text, f"-p {key}", lines=False).data, "-p")
            folder = Path() if key == "extends" else folder
        else:
            rest.append(word)
    document.data.pop("use_sim_time", None)  # a node here always runs on simulated time
    given = {
        key: document.data.pop(key) for key in GraphOptions.model_fields if key in document.data
    }
    options = validate(GraphOptions, given, document)
    for key in _AS_TEXT:
        section, _, name = key.rpartition(".")
        holder = document.data.get(section) if section else document.data
        if isinstance(holder, dict) and isinstance(holder.get(name), str):
            holder[name] = parse_yaml(holder[name], key).data
    return Parameters(resolve(with_base(document, folder)), options, rest)


def parameter_file(scenario: Scenario, options: GraphOptions) -> str:
    """A ROS parameter file that serves every node of a graph."""
    values = {key: value for model in (scenario, options) for key, value, _ in flatten(model)}
    return dump_yaml({"/**": {"ros__parameters": values}})


def flatten(model: BaseModel, prefix: str = "") -> Iterator[tuple[str, Any, str]]:
    """Each dotted key, with a value of a ROS parameter type, and its description."""
    plain = model.model_dump(mode="json", exclude_none=True)
    for name, info in type(model).model_fields.items():
        key = prefix + name
        if isinstance(section := getattr(model, name), BaseModel):
            yield from flatten(section, f"{key}.")
        elif name in plain:
            value = dump_yaml(plain[name]).strip() if key in _AS_TEXT else plain[name]
            yield key, value, " ".join((info.description or "").split())


def _lay_file(document: Document, path: Path, node: str) -> list[str]:
    """Take the keys that the file gives to this node, and say which they were."""
    file = read_yaml(path)
    blocks = list(_blocks(file.data, ()))
    if not blocks:
        raise refuse(file, (), "is no ROS parameter file: it needs `/**:` and `ros__parameters:`")
    taken = []
    for at, keys in blocks:
        if not fnmatchcase(node, "/".join(at[:-1]).rpartition("/")[2]):
            continue
        for key, value in keys.items():
            set_key(document, key, value, file.places[*at, key])
            taken.append(key)
        for written, place in file.places.items():
            if written[: len(at)] == at != written:
                document.places[tuple(".".join(written[len(at) :]).split("."))] = place
    return taken


def _blocks(data: Any, at: KeyPath) -> Iterator[tuple[KeyPath, dict[str, Any]]]:
    for key, value in data.items() if isinstance(data, dict) else ():
        if key == "ros__parameters" and at and isinstance(value, dict):
            yield (*at, key), value
        else:
            yield from _blocks(value, (*at, key))
