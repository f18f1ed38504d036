"""What the engines ask of any plant, and what all plants do alike."""

from abc import ABC, abstractmethod

import numpy as np

from sail_core.arrays import Floats
from sail_core.messages import (
    MomentumCommand,
    PlantState,
    RunResult,
    SensorReadings,
    SrpTruth,
    WheelCommand,
)
from sail_core.scenario.schema import Scenario
from sail_dynamics.amt import Amt
from sail_dynamics.judge import Judge, run_result, verdict_on
from sail_dynamics.rcds import Rcds
from sail_models.commands import within_limits


class BasePlant(ABC):
    """Every step updates `state`, `truth` and `readings` in place."""

    state: PlantState
    truth: SrpTruth
    readings: SensorReadings
    _real: Scenario
    _amt: Amt
    _rcds: Rcds
    _judge: Judge

    @abstractmethod
    def advance(self, wheel_command: WheelCommand) -> int:
        """Fly one second. Gives `FLYING`, or why the simulation cannot."""

    @property
    def time_s(self) -> int:
        return int(self.state.time_s)

    def command(self, command: MomentumCommand) -> None:
        """Take a manager's command for the coming period, clipped to the hardware."""
        fitting = within_limits(command, self._real)
        if fitting is not command:
            self.state.clipped_commands += 1
        self._aim(fitting.amt_position, fitting.rcd_pulse)

    def hold(self) -> None:
        """With no command for the coming period: stop the AMT and leave the RCDs off."""
        self._aim(np.array(self._amt.motor), 0.0)

    def judge(self, wheel_command: WheelCommand) -> int:
        """`FLYING`, or why the run ends at this state."""
        return verdict_on(self._judge, self.state, wheel_command)

    def result(self, verdict: int) -> RunResult:
        """The run's result, for any verdict but `FLYING`."""
        return run_result(self._judge, verdict, self.time_s)

    def _aim(self, amt_target: Floats, rcd_pulse: float) -> None:
        self._amt.target, self._rcds.pulse_left = amt_target, rcd_pulse
