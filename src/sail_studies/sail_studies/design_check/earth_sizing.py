"""Every need of a day in Earth orbit, against what the vehicle has."""

from collections.abc import Iterator
from functools import cache, cached_property
from math import degrees

import numpy as np

from sail_core.arrays import Floats
from sail_core.errors import RunError
from sail_core.scenario.schema import Scenario
from sail_models.earth.torque_rods import TorqueRods
from sail_mpc.preview.linear_program import LinearProgram
from sail_studies.actuators import flown_share, usable_wheels, wheel_fills
from sail_studies.balance import Need
from sail_studies.design_check.loop import Loop
from sail_studies.design_check.sizing import of_worst_wheel, wheel_axes_needs
from sail_studies.earth_momentum import EarthMomentum, orbit_period_s
from sail_studies.momentum_program import Objective, State, Trajectory, best_trajectory

DAY_S = 86400
_IMPULSE_RESERVE, _WHEEL_RESERVE = 0.25, 0.6
"""A manager needs these parts more than the linear program does. See docs/check-method.md."""
_NEGLIGIBLE = 0.01  # of a wheel's capacity: a day's impulse that needs no actuator
_RESPONSE_STEPS = 2**14
_LEAST_UNIT_NMS = 1e-6  # so that the program can be solved, however small the wheels


class EarthSizing:
    """Over the whole number of orbits that is nearest to a day, whatever `duration_s` is."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.wheels = scenario, usable_wheels(scenario)
        self.period_s = orbit_period_s(scenario)
        self.orbits = max(round(DAY_S / self.period_s), 1)
        self.unit_nms = max(self.wheels.least_capacity(), _LEAST_UNIT_NMS)
        self.model = EarthMomentum(scenario, self.orbits * self.period_s, self.unit_nms)
        self.actuators, self._loop = self.model.actuators, Loop(scenario)
        self.unstable_axes = self._loop.unstable_axes
        effectors = self.actuators.effectors
        self.rods = sorted(set(effectors.owners))
        """The effectors that have inputs, if all of those are torque rods."""
        if not all(isinstance(effectors.instances[number], TorqueRods) for number in self.rods):
            self.rods = []
        self._impulse_a = self.model.impulse_a(np.sum([*self.model.torques_b.values()], axis=0))
        self.best = cache(self._best)

    def needs(self, lost: int | None = None) -> Iterator[Need]:
        """All that decide the verdict."""
        impulse_nms = (1 + _IMPULSE_RESERVE) * self.impulse_nms
        yield Need("unloading", "the day", impulse_nms, self.cancellable_nms, "N·m·s")
        yield from wheel_axes_needs(self.scenario)
        if self.unstable_axes:
            return
        best, wheels, model = self.best(lost), self.wheels, self.model
        share, capacities = flown_share(self.scenario, lost), wheels.capacities()
        fills = np.abs(best.fill) * self.unit_nms / wheels.least_capacity()
        where = self._orbit_at(model.edges_s[1 + fills.max(axis=1).argmax()])
        momenta = (1 + _WHEEL_RESERVE) * fills.max(axis=0) * capacities
        yield of_worst_wheel("wheel_momentum", where, momenta, capacities, "N·m·s")

        times_s, error, torque_b = self._response
        turning_b = np.cross(model.rates_b[1:], best.state * self.unit_nms)
        torques = np.abs((torque_b - _at(times_s, model.edges_s[1:], turning_b)) @ share.T)
        held_nms = np.minimum(fills.max(axis=0), 1.0) * capacities
        friction = wheels.coulomb_friction_nm + wheels.viscous_friction_nm_nms * held_nms
        where = self._orbit_at(times_s[torques.max(axis=1).argmax()])
        needed = torques.max(axis=0) + friction * share.any(axis=1)
        yield of_worst_wheel("wheel_torque", where, needed, wheels.torque_limits(), "N·m")
        lost_deg, worst = self.scenario.metrics.attitude_lost_deg, error.argmax()
        if not self._loop.feeds_forward or degrees(error[worst]) > lost_deg:
            yield Need(
                "pointing", self._orbit_at(times_s[worst]), degrees(error[worst]), lost_deg, "°"
            )

    @cached_property
    def fits(self) -> bool:
        return not self.unstable_axes and all(need.utilisation <= 1 for need in self.needs())

    @cached_property
    def impulse_nms(self) -> float:
        """The size of the day's impulse, or 0 if that is too small to matter."""
        size = float(np.linalg.norm(self._impulse_a))
        return size * (size > _NEGLIGIBLE * self.unit_nms)

    @cached_property
    def cancellable_nms(self) -> float:
        """The most that the actuators can give in the day, straight against its impulse. With less,
        the wheels fill from day to day, whatever their size."""
        model, steps, reach_m = self.model, self.model.steps, self.actuators.reach_m
        to_a = model.attitudes[1:].as_matrix()
        if not self._impulse_a.any():
            return 0.0
        direction_a = self._impulse_a / np.linalg.norm(self._impulse_a)
        program, count = LinearProgram(), len(to_a)
        weights = program.variables((count, steps.secants.changes.shape[2]), 0.0, 1.0)
        places = program.variables((count, 2), -1.0, 1.0)
        given = program.variables((), 0.0, np.inf, -1.0)
        gains = steps.secants.changes, (steps.amt_before + steps.amt_after) * reach_m
        terms = [
            (np.hstack(to_a @ gain), variables.ravel())
            for gain, variables in zip(gains, (weights, places), strict=True)
        ]
        program.constrain(np.zeros(3), 0.0, *terms, (direction_a[:, None], given))
        exclusive = 1.0 * steps.secants.exclusive
        program.constrain(-np.inf, np.ones(exclusive.shape[:2]), (exclusive, weights[:, None]))
        return max(-program.solve().cost, 0.0) * self.unit_nms

    @cached_property
    def least_rods(self) -> float | None:
        """The least factor on the rods with which these wheels fit. None if there is none."""
        if not self.rods or (self.impulse_nms and not self.cancellable_nms):
            return None
        found = self._solve(None, Objective(size=1.0, cap=1 / (1 + _WHEEL_RESERVE)), solver="ipm")
        if found is None:
            return None
        exclusive = self.model.steps.secants.exclusive[:, self.actuators.of_effectors]
        size = float((exclusive @ found.weights[..., None]).max())
        others = self.actuators.has_amt or self.actuators.roll  # which do not grow with the rods
        return max(size, 0.0 if others else next(self.needs()).utilisation)

    def _best(self, lost: int | None) -> Trajectory:
        if (found := self._solve(lost, Objective(peak=1.0))) is None:
            raise RunError("the linear program for the day has no solution")
        return found

    def _solve(self, lost: int | None, objective: Objective, **options: str) -> Trajectory | None:
        fills, model = wheel_fills(self.wheels, flown_share(self.scenario, lost)), self.model
        first = State(tuple(model.first_momentum), (0.0, 0.0), tuple(self.actuators.rest))
        return best_trajectory(model.steps, first, self.actuators, fills, objective, **options)

    @cached_property
    def _response(self) -> tuple[Floats, Floats, Floats]:
        """The attitude loop's, with no help from the actuators: times, error and wheels' torque."""
        model = self.model
        edges_s, step_s = np.linspace(0, model.edges_s[-1], _RESPONSE_STEPS + 1, retstep=True)
        turning_b = np.diff(model.guidance.sample(edges_s)["rate_b"], axis=0) @ model.inertia
        outside_b = _at(edges_s[1:], model.times_s, np.sum([*model.torques_b.values()], axis=0))
        response = self._loop.response(outside_b - turning_b / step_s, float(step_s), known=True)
        return edges_s[1:], np.linalg.norm(response.error, axis=1), response.torque_nm

    def _orbit_at(self, time_s: float) -> str:
        return f"orbit {min(int(time_s / self.period_s) + 1, self.orbits)}"


def _at(times_s: Floats, known_s: Floats, values: Floats) -> Floats:
    return np.transpose([np.interp(times_s, known_s, column) for column in values.T])
