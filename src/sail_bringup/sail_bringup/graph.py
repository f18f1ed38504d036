"""The one description of the graph, from which `sail run` and `ros2 launch` both start it."""

import os
import shlex
import shutil
import signal
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from sail_bringup.request import check_namespace
from sail_core import topics
from sail_core.errors import InputError, Status
from sail_core.scenario.schema import Scenario
from sail_ros import network
from sail_ros.entry import LAUNCHER_PID
from sail_ros.outcome import OUTCOME_FILE, Outcome, note_outcome, noted_outcome
from sail_ros.parameters import GraphOptions, parameter_file
from sail_ros.roster import members

_PACKAGES = {"plant": "sail_dynamics", "adcs": "sail_adcs", "estimator": "sail_estimator"}
_MANAGER_PACKAGES = {"mpc": "sail_mpc", "preview": "sail_mpc", "baseline": "sail_baseline"}


@dataclass(frozen=True)
class NodeSpec:
    """`ros2 run PACKAGE NAME`."""

    package: str
    name: str

    @property
    def module(self) -> str:
        inner = f"nodes.{self.name}" if self.package == "sail_bringup" else "node"
        return f"{self.package}.{inner}"


class Graph(ABC):
    """A graph that has been checked and given a domain. A launcher starts `nodes`, reports
    every exit to `exited`, and calls `finish` when all are gone."""

    def __init__(
        self, scenario: Scenario, options: GraphOptions, namespace: str, without: Sequence[str] = ()
    ) -> None:
        self.scenario, self.namespace = scenario, check_namespace(namespace)
        names = members(scenario, options)
        elsewhere = [name for name in names if name != "recorder"]
        for name in without:
            if name not in elsewhere:
                raise InputError(f"without: {name!r} is none of {', '.join(elsewhere)}")
        packages = _PACKAGES | {"manager": _MANAGER_PACKAGES.get(scenario.manager, "sail_bringup")}
        self.nodes = [
            NodeSpec(packages.get(name, "sail_bringup"), name)
            for name in (*names, "supervisor")
            if name not in without
        ]
        self._claim = network.DomainClaim(options.domain)
        self.options = options.model_copy(update={"domain": self._claim.domain})

    def stage(self) -> None:
        """Write what the nodes read."""
        self._scratch = Path(tempfile.mkdtemp(prefix="sail-"))
        self._outcome = self._scratch / "outcome.json"
        self.parameter_file = self._scratch / "parameters.yaml"
        self.parameter_file.write_text(parameter_file(self.scenario, self.options), "utf-8")
        self.environment = {LAUNCHER_PID: str(os.getpid()), OUTCOME_FILE: str(self._outcome)}

    def how_to_watch(self) -> str:
        variables = network.environment(self.options.network, self._claim.domain)
        exports = " ".join(f"{name}={shlex.quote(value)}" for name, value in variables.items())
        topic = f"{topics.STATE.resolve(self.namespace)} {topics.STATE.type}"
        commands = f"  export {exports}\n  ros2 topic echo --no-daemon {topic}"
        return f"To watch it, in a shell with ROS:\n{commands}"

    def interrupted(self, by: str) -> None:
        note_outcome(self._outcome, (Status.INTERRUPTED, f"stopped by {by}"))

    def exited(self, name: str, code: int) -> bool:
        """Note a process's end. True if the others must now be stopped."""
        if code == 0 and name != "supervisor":
            return False
        if code != 0:  # this stands only if no node has given a reason of its own
            how = (
                f"was killed by {signal.Signals(-code).name}"
                if code < 0
                else f"exited with code {code}"
            )
            note_outcome(self._outcome, (Status.FAILED, f"{name} {how}"))
        return True

    def finish(self) -> int:
        """Leave everything closed, tell the user how it went, and give the exit code."""
        outcome = noted_outcome(self._outcome) or (Status.FAILED, "the graph ended with no result")
        shutil.rmtree(self._scratch, ignore_errors=True)
        self._claim.release()
        return self.conclude(outcome)

    @abstractmethod
    def conclude(self, outcome: Outcome) -> int: ...
