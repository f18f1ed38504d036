"""Another simulator in the built-in plant's place, through the interface of `sail_core.plant`."""

from collections.abc import Callable

import numpy as np

from sail_core.arrays import Floats, Floats2, Floats3, Floats4, Struct, bytes_of
from sail_core.errors import InputError, RunError, one_line, raised_at
from sail_core.messages import PlantState, SensorReadings, SrpTruth, WheelCommand
from sail_core.plant import Plant, Truth
from sail_core.scenario.schema import Scenario
from sail_core.sensors import Actuation
from sail_core.topics import Schedule
from sail_dynamics.amt import Amt
from sail_dynamics.base import BasePlant
from sail_dynamics.faults import apply_faults, fault_table
from sail_dynamics.judge import FLYING, RUNAWAY, build_judge, runs_away
from sail_dynamics.rcds import Rcds, switch_rcds
from sail_dynamics.sensors.faults import sensor_fault_table, spoil
from sail_models.compiled import kernel
from sail_models.orbit import Orbit, held_frame, to_held
from sail_models.quaternions import quaternion, to_euler
from sail_models.readings import numbers, readings_bytes, unit_quaternion
from sail_models.srp import Sunlight, sun_angles
from sail_models.vectors import store, vector


class Told(Struct):
    """The motion, as the guest has it."""

    attitude_xyzw: Floats4
    rate_b: Floats3
    wheel_momentum: Floats4
    amt_position: Floats2


class Books(Struct):
    """One record, since each that is passed to a kernel costs microseconds."""

    amt: Amt
    rcds: Rcds
    state: PlantState
    readings: SensorReadings
    frame: Orbit
    told: Told


class HostedPlant(BasePlant):
    """The guest moves the vehicle. This keeps the odometers, judges the run, and applies the faults
    of actuators and sensors to what passes in and out."""

    def __init__(self, scenario: Scenario, build: Callable[[Scenario], Plant]) -> None:
        real = self._real = scenario.plant()
        books = self._books = Books.new(frame=held_frame(scenario))
        books.state.attitude = np.radians(real.maneuver.initial_deg)
        self.state, self.truth, self.readings = books.state, SrpTruth.new(), books.readings
        self._amt, self._rcds, self._judge = books.amt, books.rcds, build_judge(real)
        self._faults, self._sensor_faults = fault_table(real), sensor_fault_table(real)
        self._schedule, self._light = Schedule(scenario), Sunlight(real, books.frame)
        self._told = np.frombuffer(bytes_of(books.told))
        self._time_s, self._duty, self._readings_bytes = 0, 0.0, bytes_of(self.readings)
        try:
            self._guest = build(real)
            self._look()
        except (Exception, SystemExit) as error:
            raise self._blame(error) from error
        self.hold()

    def advance(self, wheel_command: WheelCommand) -> int:
        torque, target = np.empty(4), np.empty(2)
        self._duty = _actuate(self._books, wheel_command, torque, target)
        try:
            self._guest.step(Actuation(torque, target, self._duty))
            self._time_s += 1
            return self._look()
        except (Exception, SystemExit) as error:
            raise self._blame(error) from error

    def _look(self) -> int:
        truth, time_s = self._guest.truth(), self._time_s
        if not isinstance(truth, Truth):
            raise InputError(f"truth() must give a sail_core.Truth, not {type(truth).__name__}")
        self._told[:] = [
            *unit_quaternion("Truth.attitude_xyzw", truth.attitude_xyzw),
            *numbers("Truth.rate_b", truth.rate_b, 3),
            *numbers("Truth.wheel_momentum", truth.wheel_momentum, 4),
            *numbers("Truth.amt_position", truth.amt_position, 2),
        ]
        if not _note(self._books, self._faults, time_s):
            self._time_s = self.time_s
            return RUNAWAY
        if self._schedule.lights(time_s):
            ours = self.truth
            ours.time_s, ours.force_b = time_s, np.array(numbers("Truth.force_b", truth.force_b, 3))
            ours.disturbance_b = np.array(numbers("Truth.disturbance_b", truth.disturbance_b, 3))
            ours.rcd_torque = numbers("Truth.rcd_torque", truth.rcd_torque, 1)[0]
            self._light.move_to(time_s)
            ours.sun_incidence, ours.sun_clock = sun_angles(self._light.sun_b(self.state.attitude))
        if self._schedule.senses:
            self._readings_bytes[:] = readings_bytes(self._guest.sense(), time_s, self._duty)
            _report(self._books, self._sensor_faults)
        return FLYING

    def _blame(self, error: BaseException) -> RunError:
        name = f"plant {self._real.plant_name}"
        if isinstance(error, InputError | RunError):
            return RunError(f"{name} failed at {self._time_s} s: {error}")
        return RunError(f"{name} raised {one_line(error)} at {self._time_s} s ({raised_at(error)})")


@kernel
def _actuate(books: Books, command: WheelCommand, torque: Floats, target: Floats) -> float:
    amt, state = books.amt, books.state
    for i in range(4):
        torque[i] = command.wheel_torque[i] if state.wheel_ok[i] else 0.0
    for axis in range(2):
        target[axis] = amt.motor[axis] if amt.stuck[axis] else amt.target[axis]
    return switch_rcds(books.rcds, state)


@kernel
def _note(books: Books, faults: Floats, time_s: int) -> bool:
    """Take the guest's state, unless it has run away, and the faults of its time."""
    amt, state, told = books.amt, books.state, books.told
    held = to_held(books.frame, float(time_s), quaternion(told.attitude_xyzw))
    attitude, amt_position = to_euler(held, vector(state.attitude)), told.amt_position
    if time_s > 0 and runs_away(attitude, vector(told.rate_b)):
        return False
    state.time_s = time_s
    store(state.attitude, attitude)
    store(state.rate_b, vector(told.rate_b))
    for i in range(4):
        state.wheel_momentum[i] = told.wheel_momentum[i]
    for axis in range(2):
        state.amt_travel[axis] += abs(amt_position[axis] - state.amt_position[axis]) * (time_s > 0)
        state.amt_position[axis] = amt_position[axis]
        if not amt.stuck[axis]:
            amt.motor[axis] = amt_position[axis]
    apply_faults(faults, amt, books.rcds, state)
    return True


@kernel
def _report(books: Books, faults: Floats) -> None:
    for i in range(4):
        books.readings.wheel_ok[i] &= books.state.wheel_ok[i]
    spoil(faults, books.readings)
