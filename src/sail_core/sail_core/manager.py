"""The interface of a momentum manager, and how one is found and run."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from sail_core.errors import InputError, RunError, one_line, raised_at
from sail_core.messages import Estimate, ManagerStatus, MomentumCommand, SolverStatus
from sail_core.plugins import PluginKind
from sail_core.scenario.schema import BUILT_IN_MANAGERS, Scenario

MANAGERS = PluginKind("manager", "sail.managers", "step(estimate)", ("none", "external"))

_ESTIMATE_FIELDS = [field.name for field in fields(Estimate)]


@dataclass(frozen=True, eq=False)
class Command:
    """A manager's decision. Only the first two fields act; the rest go to `manager_status`."""

    amt_position: ArrayLike
    """Where the AMT is to go, along b1 and b2 (m)."""
    rcd_pulse: float = 0.0
    """Seconds for which the RCDs are on, from now. The sign is that of the roll torque."""
    status: SolverStatus = SolverStatus.OK
    detail: str = ""
    cost: float = 0.0
    iterations: int = 0
    predicted_wheel_momentum: ArrayLike = ()
    """A row of four momenta (N·m·s) for now and for each period ahead."""


class Manager(Protocol):
    """A class that is built from a `Scenario`, and answers each estimate with a command."""

    def step(self, estimate: Estimate) -> Command: ...


def check_manager(name: str, *, direct: bool = False) -> None:
    """Refuse a manager that cannot be loaded, before anything starts."""
    if name == "external" and direct:
        raise InputError("manager: external is a ROS node, so the direct engine cannot run it")
    if name not in BUILT_IN_MANAGERS:
        MANAGERS.find(name)
    elif name not in MANAGERS.other_choices:
        MANAGERS.locate(name)  # ours are known to load, and a launcher need not import a solver


def _private_copy(estimate: Estimate) -> Estimate:
    """A manager that writes on its estimate must not change the one that is recorded."""
    values = (getattr(estimate, name) for name in _ESTIMATE_FIELDS)
    copies: list[Any] = [v.copy() if isinstance(v, np.ndarray) else v for v in values]
    return Estimate(*copies)


class ManagerHost:
    """Runs a manager, on either engine. The manager is shown neither `truth` nor `faults`."""

    def __init__(self, scenario: Scenario) -> None:
        self._name = scenario.manager
        build: Callable[[Scenario], Manager] = MANAGERS.find(scenario.manager)
        try:
            self._manager = build(scenario.nominal())
        except Exception as error:
            raise self._blame(error, "while starting") from error

    def step(self, estimate: Estimate) -> tuple[MomentumCommand, ManagerStatus]:
        time_s = estimate.time_s
        try:
            answer = self._manager.step(_private_copy(estimate))
        except Exception as error:
            raise self._blame(error, f"at {time_s} s") from error
        try:
            position = np.array(answer.amt_position, dtype=float).reshape(2)
            predicted = np.array(answer.predicted_wheel_momentum, dtype=float).ravel()
            return MomentumCommand(time_s, position, float(answer.rcd_pulse)), ManagerStatus(
                time_s,
                int(SolverStatus(answer.status)),
                str(answer.detail),
                float(answer.cost),
                min(max(int(answer.iterations), 0), 2**32 - 1),
                predicted,
            )
        except (AttributeError, TypeError, ValueError, OverflowError) as error:
            raise RunError(
                f"manager {self._name} must return a Command with two AMT positions and one "
                f"RCD pulse; at {time_s} s it did not ({one_line(error)})"
            ) from error

    def _blame(self, error: Exception, when: str) -> RunError:
        return RunError(
            f"manager {self._name} raised {one_line(error)} {when} ({raised_at(error)})"
        )
