"""Gain, phase and delay margins about each axis, with the loops of the other two closed."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import control
import numpy as np

from sail_analysis.metrics.requirements import margin_verdicts
from sail_analysis.signals import AXES
from sail_analysis.stability.attitude_loop import AttitudeLoop, lasting_delay_s
from sail_core.arrays import Floats
from sail_core.errors import InputError
from sail_core.scenario.schema import Scenario
from sail_core.version import VERSION

FORMAT_VERSION = 1
MOST_LATENCY_S = 60
"""The longest delay that is modelled, since each second of it is a state of each wheel."""
_POINTS_IN_DECADE, _POINTS_AT_RESONANCE = 100, 61
_RESONANT = 0.1  # the damping ratio under which a pole gets points of its own


class AxisMargins(NamedTuple):
    """Each is None if the loop has no such crossover."""

    gain_margin_db: float | None = None
    """How far the gain may rise."""
    gain_margin_down_db: float | None = None
    """How far it may fall."""
    phase_margin_deg: float | None = None
    delay_margin_s: float | None = None
    gain_crossover_rad_s: float | None = None
    """Where the phase margin is least."""
    phase_crossover_rad_s: float | None = None
    """Where the gain margin is."""


@dataclass
class LoopMargins:
    scenario: Scenario

    def __post_init__(self) -> None:
        if (controller := self.scenario.adcs.controller) != "pid":
            raise InputError(
                f"adcs.controller: margins need a linear model of {controller}; only pid has one"
            )
        self.delay_s = lasting_delay_s(self.scenario)
        if self.delay_s > MOST_LATENCY_S:
            raise InputError(f"faults: margins can take a delay of up to {MOST_LATENCY_S} s")
        self.loop = AttitudeLoop(self.scenario, delay_s=self.delay_s)
        unstable = self.loop.unstable_axes()
        self.unstable_axes = [axis for axis, grows in zip(AXES, unstable, strict=True) if grows]

    @cached_property
    def system(self) -> Any:
        """The open loop, as a `control.StateSpace`."""
        *matrices, states = self.loop.open
        ends = {"inputs": "demand", "outputs": "returned"}
        names = {end: [f"{name}_{axis}" for axis in AXES] for end, name in ends.items()}
        return control.ss(*matrices, dt=1.0, states=states, **names)

    @cached_property
    def response(self) -> tuple[Floats, Any]:
        """Frequencies (rad/s) up to Nyquist's, and each axis's complex loop gain at them.

        The open loop has poles at z = 1, so the gain comes from the closed loop T, as T/(1 − T).
        """
        omega = _frequencies(self.loop)
        closed = control.feedback(self.system, np.eye(3))(np.exp(1j * omega)).diagonal().T
        return omega, closed / (1 - closed)

    @cached_property
    def axes(self) -> dict[str, AxisMargins]:
        """An unstable loop has no margins."""
        if self.unstable_axes:
            return dict.fromkeys(AXES, AxisMargins())
        omega, gains = self.response
        return {axis: _margins(omega, gain) for axis, gain in zip(AXES, gains, strict=True)}

    @cached_property
    def latency_margin_s(self) -> int | None:
        """The whole seconds by which every sample or wheel command may be later still. This delays
        the wheel loop too. The search ends at `MOST_LATENCY_S`."""

        def is_unstable(more_s: int) -> bool:
            loop = AttitudeLoop(self.scenario, delay_s=self.delay_s + more_s)
            return bool(loop.unstable_axes().any())

        if self.unstable_axes:
            return None
        most_s = 1
        while most_s < MOST_LATENCY_S and not is_unstable(most_s):
            most_s = min(2 * most_s, MOST_LATENCY_S)
        return bisect_left(range(1, most_s + 1), True, lo=most_s // 2, key=is_unstable)

    def plain(self) -> dict[str, Any]:
        """What `sail margins --json` prints."""
        axes = {axis: margins._asdict() for axis, margins in self.axes.items()}
        return {
            "format_version": FORMAT_VERSION,
            "version": VERSION,
            "scenario": self.scenario.name,
            "stable": not self.unstable_axes,
            "unstable_axes": self.unstable_axes,
            **axes,
            "modelled_delay_s": self.delay_s,
            "latency_margin_s": self.latency_margin_s,
            "requirements": margin_verdicts(self.scenario.requirements, axes),
        }


def _frequencies(loop: AttitudeLoop) -> Floats:
    """Evenly spaced in their logarithm, with more about each lightly damped pole and zero."""
    poles = np.concatenate([loop.poles, np.linalg.eigvals(loop.open.a), loop.clamped_poles])
    rates = np.abs(np.log(loop.poles[np.abs(loop.poles) > 0].astype(complex)))
    lowest = min(rates[rates > 1e-7].min(initial=1e-2), 1e-2) / 10
    decades = np.log10(np.pi / lowest)
    parts = [np.geomspace(lowest, np.pi, round(_POINTS_IN_DECADE * decades))]
    around = np.sinh(np.linspace(-4, 4, _POINTS_AT_RESONANCE))
    for s in np.log(poles[poles.imag > lowest]):
        if abs(s.real) < _RESONANT * s.imag:
            parts.append(s.imag + max(abs(s.real), 1e-5 * s.imag) * (around + 0.01))
    omega = np.unique(np.round(np.log(np.clip(np.concatenate(parts), lowest, np.pi)), 7))
    frequencies: Floats = np.append(np.exp(omega[:-1]), np.pi)
    return frequencies


def _margins(omega: Floats, gain: Any) -> AxisMargins:
    if not np.abs(gain).max() > 0:
        return AxisMargins()
    found = control.stability_margins(control.frd(gain[:-1], omega[:-1]), returnall=True)
    factors, phases, _, phase_crossovers, gain_crossovers, _ = found
    if gain[-1].real < -1e-9:  # the gain is real at Nyquist's frequency
        factors = np.append(factors, -1 / gain[-1].real)
        phase_crossovers = np.append(phase_crossovers, np.pi)
    decibels, margins = 20 * np.log10(factors), dict[str, float]()
    if (decibels > 0).any():
        least = np.where(decibels > 0, decibels, np.inf).argmin()
        margins["gain_margin_db"] = decibels[least]
        margins["phase_crossover_rad_s"] = phase_crossovers[least]
    if (decibels < 0).any():
        margins["gain_margin_down_db"] = -decibels[decibels < 0].max()
    if len(phases):
        margins["phase_margin_deg"] = np.abs(phases).min()
        margins["gain_crossover_rad_s"] = gain_crossovers[np.abs(phases).argmin()]
        margins["delay_margin_s"] = (np.radians(phases % 360) / gain_crossovers).min()
    return AxisMargins(**{name: float(value) for name, value in margins.items()})
