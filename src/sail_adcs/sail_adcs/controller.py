"""The 1 Hz attitude loop (the paper's "Attitude Control Law"), on the true state or on sensors."""

from typing import NamedTuple

from sail_adcs.allocation import Allocator, build_allocator
from sail_adcs.feedforward import Feedforward, build_feedforward, feed_forward
from sail_adcs.navigation import Navigation, build_navigation, navigate
from sail_adcs.rolloff import RollOff, build_rolloff, roll_off
from sail_adcs.wheel_loop import WheelLoop, build_wheel_loop, drive_wheels, read_wheels
from sail_core.arrays import Floats, Floats3, Struct
from sail_core.messages import ENCODERS, TACHOMETERS, PlantState, SensorReadings, WheelCommand
from sail_core.scenario.schema import Scenario
from sail_models.compiled import Boxed, boxed, kernel
from sail_models.geometry import wheels_to_body
from sail_models.pid import Gains, pid_demand, pid_gains
from sail_models.reference import Reference, course_at
from sail_models.rotations import angle_between
from sail_models.srp import Sunlight
from sail_models.tuning import tuned
from sail_models.vectors import minus, plus, store, vector

_FRESH_S = 15  # the age up to which a star fix still vouches for the attitude


class Loop(Struct):
    navigation: Navigation
    gains: Gains
    rolloff: RollOff
    feedforward: Feedforward
    allocator: Allocator
    wheels: WheelLoop
    believed: PlantState
    """The state as the sensors tell it."""
    last_error: Floats3
    last_momentum_b: Floats3
    error_integral: Floats3
    momentum_integral_b: Floats3
    rcd_pulse: float
    """s, signed, since the last measurement."""
    stars_missed: bool
    tachometers_missed: bool
    """Whether these sensors have been out since the last measurement."""
    command: WheelCommand


class Adcs(NamedTuple):
    """All that the controller's kernels work on."""

    loop: Boxed[Loop]
    legs: Floats
    mesh: Floats


class AttitudeController:
    """Every second must come, once and in order. Each updates `command` in place."""

    def __init__(self, scenario: Scenario) -> None:
        scenario = tuned(scenario)
        self.light = Sunlight(scenario)
        loop = Loop.new(
            navigation=build_navigation(scenario),
            gains=pid_gains(scenario.adcs),
            rolloff=build_rolloff(scenario.adcs.rolloff_hz),
            feedforward=build_feedforward(scenario, self.light.constants),
            allocator=build_allocator(scenario),
            wheels=build_wheel_loop(scenario),
        )
        self.adcs = Adcs(boxed(loop), Reference(scenario.maneuver).legs, self.light.facets)
        self.command, self.believed = loop.command, loop.believed

    def step(self, state: PlantState) -> None:
        """Answer the true state."""
        control(self.adcs, state)

    def sense(self, readings: SensorReadings) -> None:
        """Answer the sensors."""
        control_on_sensors(self.adcs, readings)


@kernel
def control_on_sensors(adcs: Adcs, readings: SensorReadings) -> None:
    loop, believed = adcs.loop[0], adcs.loop[0].believed
    reference, reference_rate_b = course_at(
        adcs.legs, loop.navigation.frame, float(readings.time_s)
    )
    navigate(loop.navigation, readings, reference, reference_rate_b, believed)
    read_wheels(loop.wheels, readings, believed)
    loop.stars_missed |= loop.navigation.fix_age_s > _FRESH_S
    loop.tachometers_missed |= not readings.valid[TACHOMETERS]
    believed.time_s, believed.rcd_duty = readings.time_s, readings.rcd_duty
    if readings.valid[ENCODERS]:
        for axis in range(2):
            believed.amt_position[axis] = readings.amt_position[axis]
    control(adcs, believed)


@kernel
def control(adcs: Adcs, state: PlantState) -> None:
    loop, command = adcs.loop[0], adcs.loop[0].command
    attitude = vector(state.attitude)
    reference, reference_rate_b = course_at(adcs.legs, loop.navigation.frame, float(state.time_s))
    error, rate_error = minus(attitude, reference), minus(vector(state.rate_b), reference_rate_b)
    momentum_b = wheels_to_body(loop.allocator.axes, state.wheel_momentum)

    if state.time_s > 0:
        for i in range(3):
            loop.error_integral[i] += (loop.last_error[i] + error[i]) / 2
            loop.momentum_integral_b[i] += (loop.last_momentum_b[i] + momentum_b[i]) / 2
    store(loop.last_error, error)
    store(loop.last_momentum_b, momentum_b)
    loop.rcd_pulse += state.rcd_duty

    demand_b = pid_demand(loop.gains, error, rate_error, vector(loop.error_integral))
    if loop.rolloff.fitted:
        demand_b = roll_off(loop.rolloff, demand_b)
    if loop.feedforward.fitted:
        next_rate_b = course_at(adcs.legs, loop.navigation.frame, state.time_s + 1.0)[1]
        acceleration_b = minus(next_rate_b, reference_rate_b)
        known_b = feed_forward(
            loop.feedforward, adcs.mesh, state, momentum_b, reference_rate_b, acceleration_b
        )
        demand_b = plus(demand_b, known_b)
    drive_wheels(loop.wheels, loop.allocator, state, demand_b, command.wheel_torque)

    command.time_s = state.time_s
    store(command.reference_attitude, reference)
    command.pointing_error = angle_between(attitude, reference)
