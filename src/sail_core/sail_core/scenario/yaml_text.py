"""Read YAML as people and their editors write it, and remember the line of every key."""

import codecs
import io
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode, SequenceNode
from ruamel.yaml.representer import SafeRepresenter

from sail_core.errors import InputError

MAX_FILE_BYTES = 1_000_000
_MAX_NODES, _MAX_DEPTH = 200_000, 30

KeyPath = tuple[str, ...]

_INTEGER = re.compile(r"[-+]?[0-9][0-9_]{0,99}(?<!_)")
_FLOAT = re.compile(r"[-+]?([0-9]+(_[0-9]+)*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_WORDS_FOR_NUMBERS = {".nan": "nan", ".inf": "inf", "+.inf": "inf", "-.inf": "-inf"}
DECIMAL_COMMA = re.compile(r"[-+]?[0-9.]+,[0-9]+([eE][-+]?[0-9]+)?")
_COMMA_ADVICE = "looks like a decimal comma: write a point, or a space after each separating comma"


@dataclass
class Document:
    """Plain data, and where each key and list item of it was written."""

    data: Any = field(default_factory=dict)
    places: dict[KeyPath, str] = field(default_factory=dict)


def read_yaml(path: Path) -> Document:
    """Read a file in UTF-8, UTF-16 or UTF-32. Comments may be in any code page."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)})") from None
    if len(raw) > MAX_FILE_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_FILE_BYTES} bytes")
    return parse_yaml(_decode(raw), str(path))


def parse_yaml(text: str, source: str, *, lines: bool = True) -> Document:
    """Parse YAML 1.2, in which `1e-5` is a number. `source` names the text in errors."""
    builder = _Builder(text, source, lines)
    try:
        root = YAML(typ="safe", pure=True).compose(text)
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = " ".join(f"{error.context or ''}: {error.problem}".strip(": ").split())
        if "'\\t'" in cause:
            cause = "a tab is not allowed here; use spaces"
        elif odd := re.search("^[^#\n]*\N{NO-BREAK SPACE}", text, re.MULTILINE):
            mark.line, cause = text.count("\n", 0, odd.start()), "a no-break space; use a plain one"
        raise InputError(f"{builder.place(mark.line)}: not valid YAML ({cause})") from None
    except YAMLError as error:
        line = text.count("\n", 0, getattr(error, "position", 0))
        raise InputError(f"{builder.place(line)}: not YAML text") from None
    except RecursionError:
        raise InputError(f"{source}: is nested too deeply") from None
    builder.places[()] = source
    return Document(None if root is None else builder.build(root, ()), builder.places)


def dump_yaml(data: Any) -> str:
    """YAML in the order given, with lists of plain values on one line."""
    yaml = YAML(typ="safe", pure=True)
    yaml.Representer, yaml.width = _Representer, 4096
    stream = io.StringIO()
    yaml.dump(data, stream)
    return stream.getvalue()


class _Representer(SafeRepresenter):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_data(self, data: Any) -> Any:
        if isinstance(data, dict):
            items = [(self.represent_data(k), self.represent_data(v)) for k, v in data.items()]
            return MappingNode("tag:yaml.org,2002:map", items, flow_style=False)
        if isinstance(data, list | tuple):
            flat = not any(isinstance(item, dict) for item in data)
            return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=flat)
        if isinstance(data, str) and _scalar(data) != data:
            return self.represent_scalar("tag:yaml.org,2002:str", data, style="'")
        return super().represent_data(data)


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in raw[:2]:  # UTF-16 without a mark: YAML begins with an ASCII character
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    text = raw.decode(encoding, errors="replace").lstrip("\ufeff").rstrip("\x1a")
    return re.sub(r"\r+\n?", "\n", text)


def _scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    number = text.strip().replace("\N{MINUS SIGN}", "-")
    if _INTEGER.fullmatch(number):
        return int(number.replace("_", ""))
    if _FLOAT.fullmatch(number) or number.lower() in _WORDS_FOR_NUMBERS:
        return float(_WORDS_FOR_NUMBERS.get(number.lower(), number))
    return text


class _Builder:
    def __init__(self, text: str, source: str, lines: bool) -> None:
        self.text, self.source, self.lines = text, source, lines
        self.places: dict[KeyPath, str] = {}
        self.count = 0

    def place(self, line: int) -> str:
        return f"{self.source}:{line + 1}" if self.lines else self.source

    def refuse(self, node: Any, path: KeyPath, cause: str) -> InputError:
        key = f"{'.'.join(path)}: " if path else ""
        return InputError(f"{self.place(node.start_mark.line)}: {key}{cause}")

    def build(self, node: Any, path: KeyPath) -> Any:
        self.count += 1
        if self.count > _MAX_NODES or len(path) > _MAX_DEPTH:
            raise self.refuse(node, (), "holds too many values, or nests them too deeply")
        if isinstance(node, SequenceNode):
            return self._sequence(node, path)
        if isinstance(node, MappingNode):
            return self._mapping(node, path)
        if "\ufffd" in node.value:
            raise self.refuse(node, path, "is not Unicode text: save the file as UTF-8")
        return node.value if node.style else _scalar(node.value)

    def _split_number(self, left: Any, right: Any) -> str | None:
        """The text of two neighbours, if nothing but a comma parts their digits."""
        text = self.text[left.start_mark.index : right.end_mark.index]
        return text if DECIMAL_COMMA.fullmatch(text) else None

    def _sequence(self, node: Any, path: KeyPath) -> list[Any]:
        pairs = list(zip(node.value, node.value[1:], strict=False))
        # [0,15,1] is a vector; [0, 10,5] could be meant either way.
        if any(right.start_mark.index - left.end_mark.index > 1 for left, right in pairs):
            for left, right in pairs:
                if "." not in str(left.value) and (text := self._split_number(left, right)):
                    raise self.refuse(left, path, f"{text} {_COMMA_ADVICE}")
        items = []
        for index, item in enumerate(node.value):
            self.places[*path, str(index)] = self.place(item.start_mark.line)
            items.append(self.build(item, (*path, str(index))))
        return items

    def _mapping(self, node: Any, path: KeyPath) -> dict[str, Any]:
        built: dict[str, Any] = {}
        lines: dict[str, int] = {}
        last: tuple[KeyPath, Any] | None = None
        for key_node, value_node in node.value:
            if not isinstance(key_node, ScalarNode):
                raise self.refuse(key_node, path, "a key must be a plain word")
            if last and (text := self._split_number(last[1], key_node)):
                raise self.refuse(key_node, last[0], f"{text} {_COMMA_ADVICE}")
            key = key_node.value.strip()
            here = (*path, key)
            if key in built:
                raise self.refuse(key_node, here, f"duplicate key, first on line {lines[key]}")
            lines[key] = key_node.start_mark.line + 1
            self.places[here] = self.place(key_node.start_mark.line)
            built[key] = self.build(value_node, here)
            last = here, value_node
        return built
