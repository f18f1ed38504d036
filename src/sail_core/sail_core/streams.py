"""Standard streams that cannot end a run: not by their code page, nor by being closed."""

import codecs
import io
import os
import sys
import unicodedata
from typing import Any

_PLAINER = {
    "°": " deg",
    "·": "*",
    "×": "x",
    "−": "-",
    "±": "+/-",
    "≥": ">=",
    "≤": "<=",
    "′": " arcmin",
    "″": " arcsec",
    "σ": " sigma",
    "µ": "u",
    "²": "^2",
    "…": "...",
}


class _Forgiving(io.FileIO):
    def write(self, data: Any, /) -> int:
        try:
            return super().write(data) or len(data)
        except OSError:  # the reader, the terminal or the room on the disk has gone
            return len(data)


def guard_streams() -> None:
    """Call first in a process. What cannot be encoded is spelt out, or else it is dropped."""
    codecs.register_error("sail_plainer", _plainer)
    # If 0, 1 or 2 were left closed, the next file to be opened would get what is printed.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(spare, True)
    os.close(spare)
    for name, number in (("stdout", 1), ("stderr", 2)):
        old = getattr(sys, name)
        if sys.platform == "win32" and old and old.isatty():
            continue  # a console there takes any character, by a way of its own
        raw = io.BufferedWriter(_Forgiving(number, "w", closefd=False))
        encoding = old.encoding if old else "utf-8"
        setattr(sys, name, io.TextIOWrapper(raw, encoding, "sail_plainer", line_buffering=True))


def _plainer(error: UnicodeError) -> tuple[str | bytes, int]:
    assert isinstance(error, UnicodeEncodeError)
    character, after = error.object[error.start], error.start + 1
    if "\udc80" <= character <= "\udcff":  # a byte of a file's name, which goes out as it came
        return character.encode("ascii", "surrogateescape"), after
    if character in _PLAINER:
        alone = error.start == 0 or not error.object[error.start - 1].isalnum()
        return _PLAINER[character].lstrip() if alone else _PLAINER[character], after
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (bare or character.encode("ascii", "backslashreplace")).decode(), after
