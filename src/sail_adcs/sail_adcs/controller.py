"""The 1 Hz attitude loop (the paper's "Attitude Control Law"). It sees the state without noise."""

from typing import NamedTuple

from sail_adcs.allocation import Allocator, build_allocator, share_out
from sail_core.arrays import Floats, Floats3, Struct
from sail_core.messages import PlantState, WheelCommand
from sail_core.scenario.schema import Scenario
from sail_models.compiled import kernel
from sail_models.geometry import wheels_to_body
from sail_models.pid import Gains, pid_demand, pid_gains
from sail_models.reference import Reference, reference_at
from sail_models.rotations import angle_between
from sail_models.vectors import minus, plus, store, vector


class Loop(Struct):
    gains: Gains
    allocator: Allocator
    last_error: Floats3
    last_momentum_b: Floats3
    error_integral: Floats3
    momentum_integral_b: Floats3
    rcd_pulse: float
    """s, signed, since the last measurement."""
    command: WheelCommand


class Adcs(NamedTuple):
    """All that the controller's kernels work on."""

    loop: Loop
    legs: Floats


class AttitudeController:
    """Every step updates `command` in place."""

    def __init__(self, scenario: Scenario) -> None:
        loop = Loop.new(gains=pid_gains(scenario.adcs), allocator=build_allocator(scenario))
        self.adcs, self.command = Adcs(loop, Reference(scenario.maneuver).legs), loop.command

    def step(self, state: PlantState) -> None:
        """Answer the next state. Every second must come, once and in order."""
        control(self.adcs, state)


@kernel
def control(adcs: Adcs, state: PlantState) -> None:
    loop, command = adcs.loop, adcs.loop.command
    attitude = vector(state.attitude)
    reference, reference_rate_b = reference_at(adcs.legs, float(state.time_s))
    error, rate_error = minus(attitude, reference), minus(vector(state.rate_b), reference_rate_b)
    momentum_b = wheels_to_body(loop.allocator.axes, state.wheel_momentum)

    if state.time_s > 0:
        for i in range(3):
            loop.error_integral[i] += (loop.last_error[i] + error[i]) / 2
            loop.momentum_integral_b[i] += (loop.last_momentum_b[i] + momentum_b[i]) / 2
    store(loop.last_error, error)
    store(loop.last_momentum_b, momentum_b)
    loop.rcd_pulse += state.rcd_duty

    wanted_b = plus(
        momentum_b, pid_demand(loop.gains, error, rate_error, vector(loop.error_integral))
    )
    share_out(loop.allocator, wanted_b, state.wheel_momentum, state.wheel_ok, command.wheel_torque)
    command.time_s = state.time_s
    store(command.reference_attitude, reference)
    command.pointing_error = angle_between(attitude, reference)
