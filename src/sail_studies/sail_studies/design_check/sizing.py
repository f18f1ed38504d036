"""Every need of a plan, against what the vehicle has."""

from collections.abc import Iterator
from functools import cached_property
from math import degrees, radians

import numpy as np

from sail_core.arrays import Floats
from sail_core.scenario.schema import Scenario
from sail_studies.actuators import effectiveness
from sail_studies.balance import Need, hold_balances, unactuated_axes
from sail_studies.design_check.momentum_plan import Load, MomentumPlanner
from sail_studies.roll_path import RollPath, holding_path
from sail_studies.secants import model_error_deg

RESERVES = {"start": 0.03, "hold": 0.12, "slew": 0.12}
"""The momentum that a manager needs beyond the linear program's. See docs/check-method.md."""
_NOTED_MISMATCH, _MOST_MISMATCH = 10.0, 50.0
"""Of the wheels' true torque from the commanded one (%). Managers assume that there is little."""
_NOTED_ANGLE_DEG, _MOST_ANGLE_DEG = 6.0, 30.0
"""The same bounds, as an angle between an input's true torque and the believed one."""


class Sizing:
    def __init__(self, scenario: Scenario, turn: RollPath | None = None) -> None:
        self.scenario, self.turn, self.planner = scenario, turn, MomentumPlanner(scenario, turn)
        self.flight = self.planner.model.balancer.flight
        self.holds = self.flight.holds
        self.balances = hold_balances(scenario, self.planner.model.balancer)
        self.unstable_axes = self.planner.model.loop.unstable_axes

    def balance_needs(self, *, required: bool) -> list[Need]:
        """Those of every hold that the plan must meet, or else those that it need not."""
        return [
            need
            for hold in self.balances
            for need, must in zip(hold.needs, hold.required, strict=True)
            if must == required
        ]

    def load_needs(self, load: Load) -> list[Need]:
        """Wheel momentum, wheel torque and pointing."""
        wheels, where = self.planner.wheels, load.segment.name
        capacities, limits = wheels.capacities(), wheels.torque_limits()
        momenta = (1 + RESERVES[load.segment.kind]) * load.fill * capacities
        lost_deg = self.scenario.metrics.attitude_lost_deg
        return [
            of_worst_wheel("wheel_momentum", where, momenta, capacities, "N·m·s"),
            of_worst_wheel("wheel_torque", where, load.torque_nm, limits, "N·m"),
            Need("pointing", where, degrees(load.error), lost_deg, "°"),
        ]

    def wheel_needs(self, lost: int | None = None) -> Iterator[Need]:
        """Those of the whole plan, worked out as they are asked for."""
        wheels, model, real = self.planner.wheels, self.planner.model, self.scenario.plant()
        share = self.planner.shares[lost]
        if model.tip_off.any():  # at full torque, it must stop before attitude is lost
            stop_s = 2 * radians(real.metrics.attitude_lost_deg) / np.linalg.norm(model.tip_off)
            torques = np.abs(share @ model.inertia @ model.tip_off) / stop_s
            yield of_worst_wheel(
                "wheel_torque", "the start", torques, wheels.torque_limits(), "N·m"
            )
        if self.planner.actuators.roll == "thrusters":  # a wheel must have room for one pulse
            jets = real.thrusters
            swing = np.abs(share[:, 2]) * jets.thrust_n * jets.arm_m * jets.least_pulse_s
            yield of_worst_wheel("least_pulse", "the plan", swing, wheels.capacities(), "N·m·s")
        for loads in self.planner.follow(lost):
            for load in loads:
                yield from self.load_needs(load)

    def model_needs(self) -> Iterator[Need]:
        """Of the wheels and the effectors, where they are far from what flight code believes."""
        yield from wheel_axes_needs(self.scenario)
        balancer, actuators = self.planner.model.balancer, self.planner.actuators
        for number, hold in enumerate(
            self.holds if self.scenario.truth.get("effectors") else (), 1
        ):
            (attitude,) = self.flight.attitudes(hold, np.array([hold.start_s]))
            loads = balancer.loads(hold.start_s, attitude)
            assert loads.around
            angles = model_error_deg(actuators, balancer.under(loads).inputs, loads.around).tolist()
            for name, angle in zip(actuators.effectors.input_names, angles, strict=True):
                if angle > _NOTED_ANGLE_DEG:
                    where = f"hold {number}"
                    yield Need("input_direction", where, angle, _MOST_ANGLE_DEG, "°", input=name)

    def unactuated_axes(self) -> list[str]:
        """Those about which nothing unloads the wheels, if it matters when they are fullest."""
        loads = (load for window in self.planner.follow() for load in window)
        return unactuated_axes(self.balances, max(loads, key=lambda load: load.fill.max()).peak_b)

    def needs(self) -> Iterator[Need]:
        """All that decide the verdict."""
        yield from self.balance_needs(required=True)
        yield from self.model_needs()
        if not self.unstable_axes:
            yield from self.wheel_needs()

    @cached_property
    def fits(self) -> bool:
        return not self.unstable_axes and all(need.utilisation <= 1 for need in self.needs())


def size_of(scenario: Scenario) -> Sizing:
    """With a free roll the sail turns to its null, unless it fits only at the planned roll."""
    sizing = Sizing(scenario, holding_path(scenario))
    if sizing.turn and not sizing.fits and (unturned := Sizing(scenario)).fits:
        return unturned
    return sizing


def wheel_axes_needs(scenario: Scenario) -> Iterator[Need]:
    mismatch = 100 * float(np.linalg.norm(effectiveness(scenario) - np.eye(3), 2))
    if mismatch > _NOTED_MISMATCH:
        yield Need("wheel_axes", "the plan", mismatch, _MOST_MISMATCH, "%")


def tightest(needs: list[Need]) -> Need:
    """Of equals, the first that is not in a hold: there the wheels are only made ready."""
    most = max(need.utilisation for need in needs)
    equal = [
        need
        for need in needs
        if need.utilisation >= (1 - 1e-4) * most and (need.utilisation > 1) == (most > 1)
    ]
    return min(equal, key=lambda need: need.where.startswith("hold"))


def of_worst_wheel(
    constraint: str, where: str, needed: Floats, available: Floats, unit: str
) -> Need:
    wheel = int(np.round(needed / available, 9).argmax())
    return Need(constraint, where, float(needed[wheel]), float(available[wheel]), unit, wheel + 1)
