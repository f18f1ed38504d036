"""Find a class by the name of its entry point, or as `package.module:Class`."""

import difflib
import importlib
import importlib.util
import sys
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from sail_core.errors import InputError, one_line


@dataclass(frozen=True)
class PluginKind:
    """One kind of part that users may supply. Ours are registered in the same way as theirs."""

    key: str
    """The scenario key that chooses one."""
    group: str
    """The entry point group."""
    method: str
    """The method that the class must have, as errors show it: `step(estimate)`."""
    other_choices: tuple[str, ...] = ()
    """Values of the key that stand for no class."""
    _targets: dict[str, str] = field(default_factory=dict, init=False, compare=False)

    def locate(self, name: str) -> str:
        """The `package.module:Class` that a name stands for. Imports nothing."""
        if ":" in name:
            return name
        if name not in self._targets:  # reading every package's entry points takes a while
            self._targets[name] = self._registered(name)
        return self._targets[name]

    def find(self, name: str) -> Any:
        """The class. Its module is looked for among installed ones, then in the current folder."""
        target = self.locate(name)
        module, _, attribute = target.partition(":")
        try:
            elsewhere = ":" in name or not importlib.util.find_spec(module.partition(".")[0])
            if elsewhere and str(Path.cwd()) not in sys.path:
                sys.path.append(str(Path.cwd()))
            found = getattr(importlib.import_module(module), attribute)
        except InputError:  # the module has said for itself what it lacks
            raise
        except (Exception, SystemExit) as error:
            raise InputError(f"{self.key}: cannot load {target}: {one_line(error)}") from error
        if not callable(getattr(found, self.method.partition("(")[0], None)):
            raise InputError(f"{self.key}: {target} is not a class with a {self.method} method")
        return found

    def _registered(self, name: str) -> str:
        points = entry_points(group=self.group)
        targets = sorted({point.value for point in points if point.name.lower() == name})
        if len(targets) > 1:
            raise InputError(
                f"{self.key}: {name!r} is registered as both {' and '.join(targets)}; "
                "give the one that you mean"
            )
        if targets:
            return targets[0]
        if not points:
            raise InputError(
                f"{self.key}: there is no {name!r}, since nothing is registered under "
                f"{self.group}: install the project again, or source its setup"
            )
        known = [*sorted({point.name.lower() for point in points}), *self.other_choices]
        near = "".join(f" did you mean {m}?" for m in difflib.get_close_matches(name, known, 1))
        raise InputError(
            f"{self.key}: there is no {name!r};{near} "
            f"choose {', '.join(known)} or package.module:Class"
        )
