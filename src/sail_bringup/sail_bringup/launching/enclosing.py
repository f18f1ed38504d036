"""What an included launch file learns from the launch around it."""

import difflib
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from launch.actions import IncludeLaunchDescription

from sail_bringup.request import check_namespace
from sail_core.errors import InputError

_NEAR = 0.8  # difflib's ratio: one wrong letter in five
_OF_LAUNCH = (
    *("ros_namespace", "use_sim_time", "emulate_tty", "sigterm_timeout", "sigkill_timeout"),
    *("launch-prefix", "launch-prefix-filter"),
)


def within_pushed_namespace(context: Any, namespace: str) -> str:
    """The `namespace` argument, under that of `PushRosNamespace` unless it begins with a slash."""
    pushed = context.launch_configurations.get("ros_namespace", "").rstrip("/")
    if not pushed:
        return namespace
    own = check_namespace(namespace).rstrip("/")
    # An includer that pushes an argument of its own called `namespace` hands us that one too.
    if pushed.endswith(own):
        return str(pushed)
    return own if namespace.strip().startswith("/") else f"{pushed}{own}"


def check_spelling(context: Any, description: Any, ours: Sequence[str]) -> None:
    """`launch` takes any argument. Refuse a near miss that was handed to this very file, and warn
    of one that is merely in scope, since it may be meant for another."""
    root = getattr(getattr(context.locals, "event", None), "launch_description", None)
    handed = list(_handed_to(description, root)) if root else []
    for name in context.launch_configurations:
        if name in ours or name in _OF_LAUNCH:
            continue
        near = _near(name, ours)
        if near and name in handed:
            raise InputError(f"{name}: there is no such launch argument; did you mean {near[0]}?")
        if near or name in handed:
            advice = f"is {near[0]} meant?" if near else "--show-args lists those that it has"
            print(f"warning: the sail's launch file has no {name}; {advice}", file=sys.stderr)


def _near(name: str, ours: Sequence[str]) -> list[str]:
    folded = name.lower().lstrip("-").replace("-", "_")
    swapped = [own for own in ours if sorted(own) == sorted(folded)]
    return swapped or difflib.get_close_matches(folded, ours, 1, _NEAR)


def _handed_to(description: Any, entity: Any) -> Iterator[str]:
    """The names in the `launch_arguments` of the action that includes `description`."""
    inner = list(entity.describe_sub_entities())
    if isinstance(entity, IncludeLaunchDescription) and description in inner:
        for name, _ in entity.launch_arguments:
            parts = name if isinstance(name, list) else [name]
            yield "".join(str(getattr(part, "text", part)) for part in parts)
    else:
        for child in inner:
            yield from _handed_to(description, child)
