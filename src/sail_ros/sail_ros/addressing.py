"""A node's full name, and which parameters are addressed to it, by rcl's rules.

rcl applies them only to a node that has joined a domain, and ours take the domain and the network
from their parameters. So the rules are restated here, and a test holds them against rcl's.
"""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

_RENAMING = re.compile(r"(?:(\w+):)?__(node|name|ns):=(.*)")


def full_name(node: str, arguments: Sequence[str]) -> str:
    """The name after `__node:=` and `__ns:=`. The first rule that fits decides each."""
    rules = [rule.groups() for word in arguments if (rule := _RENAMING.fullmatch(word))]
    name = next((new for of, what, new in rules if what != "ns" and of in (None, node)), node)
    namespace = next((new for of, what, new in rules if what == "ns" and of in (None, name)), "")
    return f"{namespace.rstrip('/')}/{name}"


def addresses(pattern: str, name: str) -> bool:
    """Whether a heading such as `/**/plant` means the node with this full name.

    `*` is one level and `**` any number. A pattern starts at the root, with a slash or without.
    """
    parts = [part for part in pattern.split("/") if part]
    if "/" not in pattern and not re.fullmatch(r"\w+|\*\*?", pattern):
        parts.insert(0, "**")  # rcl refuses a part of a name, such as `pl*`: it fits anywhere
    return _fits(parts, name.split("/")[1:])


def _fits(parts: Sequence[str], levels: Sequence[str]) -> bool:
    if not parts:
        return not levels
    if parts[0] == "**":
        return any(_fits(parts[1:], levels[skip:]) for skip in range(len(levels) + 1))
    return bool(levels) and fnmatchcase(levels[0], parts[0]) and _fits(parts[1:], levels[1:])
