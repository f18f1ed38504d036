"""The vehicle as it really is, stepped one second at a time."""

from math import copysign, isfinite
from typing import NamedTuple

import numpy as np

from sail_core.arrays import Floats, Floats3, Struct
from sail_core.errors import RunError
from sail_core.messages import MomentumCommand, PlantState, RunResult, SrpTruth, WheelCommand
from sail_core.scenario.schema import Scenario
from sail_dynamics.amt import Amt, build_amt, drive_axis, position_at, velocity_at
from sail_dynamics.faults import apply_faults, fault_table, torque_steps
from sail_dynamics.judge import (
    FLYING,
    RUNAWAY,
    Judge,
    build_judge,
    run_result,
    runs_away,
    verdict_on,
)
from sail_dynamics.rcds import Rcds, switch_rcds
from sail_dynamics.rigid_bodies import Drive, integrate, rate_of
from sail_dynamics.sunlight import HeldSunlight, shine
from sail_dynamics.wheels import Wheels, build_wheels, turn_wheels
from sail_models.compiled import kernel
from sail_models.geometry import Masses, mass_properties, sail_centre, wheels_to_body
from sail_models.srp import Sunlight
from sail_models.vectors import after, minus, plus, store, vector


class Vehicle(Struct):
    masses: Masses
    wheels: Wheels
    amt: Amt
    rcds: Rcds
    sun: HeldSunlight
    judge: Judge
    total_momentum_b: Floats3
    fault_torque_b: Floats3
    truth: SrpTruth
    state: PlantState


class World(NamedTuple):
    """All that the plant's kernels work on."""

    vehicle: Vehicle
    mesh: Floats
    faults: Floats


class Plant:
    """Every step updates `state` and `truth` in place."""

    def __init__(self, scenario: Scenario) -> None:
        real = scenario.plant()
        light = Sunlight(real)
        vehicle = Vehicle.new(
            masses=mass_properties(real.vehicle),
            wheels=build_wheels(real),
            amt=build_amt(real),
            sun=HeldSunlight.new(light=light.constants, period_s=real.srp.period_s),
            judge=build_judge(real),
            state=PlantState.new(attitude=np.radians(real.maneuver.initial_deg)),
        )
        self.world = World(vehicle, light.facets, fault_table(real.faults))
        self.state, self.truth = vehicle.state, vehicle.truth
        self._amt, self._rcds, self._judge = vehicle.amt, vehicle.rcds, vehicle.judge
        self._reach = np.array(real.amt.max_position_m)
        self._period_s = real.manager_period_s
        _refresh(self.world)

    @property
    def time_s(self) -> int:
        return int(self.state.time_s)

    def command(self, command: MomentumCommand) -> None:
        """Take a manager's command for the coming period, clipped to the hardware."""
        position, pulse = command.amt_position, command.rcd_pulse
        if not (np.isfinite(position).all() and isfinite(pulse)):
            raise RunError(
                f"refused the momentum command at {self.time_s} s: it is not finite "
                f"(amt_position {position.tolist()}, rcd_pulse {pulse})"
            )
        if (np.abs(position) > self._reach).any() or abs(pulse) > self._period_s:
            self.state.clipped_commands += 1
            position = np.clip(position, -self._reach, self._reach)
            pulse = min(max(pulse, -self._period_s), self._period_s)
        self._amt.target, self._rcds.pulse_left = position, pulse

    def hold(self) -> None:
        """With no command for the coming period: stop the AMT and leave the RCDs off."""
        self._amt.target, self._rcds.pulse_left = self.state.amt_position, 0.0

    def advance(self, wheel_command: WheelCommand) -> int:
        """Fly one second. Gives `FLYING`, or why the simulation cannot."""
        return advance(self.world, wheel_command)

    def judge(self, wheel_command: WheelCommand) -> int:
        """`FLYING`, or why the run ends at this state."""
        return verdict_on(self._judge, self.state, wheel_command)

    def result(self, verdict: int) -> RunResult:
        """The run's result, for any verdict but `FLYING`."""
        return run_result(self._judge, verdict, self.time_s)


@kernel
def _refresh(world: World) -> None:
    """Bring the faults and the sunlight up to the state's time."""
    vehicle = world.vehicle
    fault_b = apply_faults(world.faults, vehicle.amt, vehicle.rcds, vehicle.state)
    store(vehicle.fault_torque_b, fault_b)
    state, truth = vehicle.state, vehicle.truth
    if shine(vehicle.sun, world.mesh, state, truth) or torque_steps(world.faults, state.time_s):
        truth.time_s = state.time_s
        store(truth.disturbance_b, plus(vector(vehicle.sun.torque_b), fault_b))


@kernel
def advance(world: World, wheel_command: WheelCommand) -> int:
    """Fly one second, in pieces that end where an AMT axis arrives or the RCDs switch off."""
    vehicle = world.vehicle
    state, truth, masses = vehicle.state, vehicle.truth, vehicle.masses
    wheels_b = wheels_to_body(vehicle.wheels.axes, state.wheel_momentum)
    turn_wheels(vehicle.wheels, state, wheel_command.wheel_torque)
    wheels_after_b = wheels_to_body(vehicle.wheels.axes, state.wheel_momentum)
    wheels_rate_b = minus(wheels_after_b, wheels_b)
    x = drive_axis(vehicle.amt, 0, state.amt_position[0])
    y = drive_axis(vehicle.amt, 1, state.amt_position[1])
    duty = switch_rcds(vehicle.rcds, state)
    disturbance_b = plus(vector(vehicle.sun.torque_b), vector(vehicle.fault_torque_b))

    attitude, total_b = vector(state.attitude), vector(vehicle.total_momentum_b)
    now = 0.0
    while now < 1.0:
        until = 1.0
        for switch in (x.stop_s, y.stop_s, abs(duty)):
            if now < switch < until:
                until = switch
        rcd = copysign(truth.rcd_torque, duty) * (now < abs(duty))
        drive = Drive(
            sail_centre(masses, position_at(x, now), position_at(y, now)),
            (velocity_at(x, now), velocity_at(y, now), 0.0),
            after(wheels_b, wheels_rate_b, now),
            wheels_rate_b,
            vector(truth.force_b),
            plus(disturbance_b, (0.0, 0.0, rcd)),
        )
        attitude, total_b = integrate(masses, drive, until - now, attitude, total_b)
        now = until

    r, r_rate = sail_centre(masses, x.end, y.end), (velocity_at(x, 1.0), velocity_at(y, 1.0), 0.0)
    rate_b = rate_of(masses, total_b, r, r_rate, wheels_after_b)
    if runs_away(attitude, rate_b):
        return RUNAWAY

    state.time_s += 1
    store(state.attitude, attitude)
    store(state.rate_b, rate_b)
    store(vehicle.total_momentum_b, total_b)
    for axis, move in enumerate((x, y)):
        state.amt_position[axis] = move.end
        state.amt_travel[axis] += abs(move.end - move.origin)
    _refresh(world)
    return FLYING
