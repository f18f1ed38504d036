"""The closed attitude loop, linearised (the paper's "Linear Dynamics").

The state is in errors from the reference, so that the reference may move within a period:
attitude error, rate error, the wheels' body momentum and the PID's integral. The inputs are the
disturbance torque, the AMT's position, the RCDs' torque, and the constant 1.
With `adcs.feedforward`, the wheels also take up at once what the model expects the body to feel.
"""

from functools import lru_cache
from math import cos, sin

import numpy as np
from scipy.linalg import expm

from sail_core.arrays import Flags, Floats, Struct, Vector
from sail_core.messages import Estimate, Measurement
from sail_core.scenario.schema import Scenario
from sail_models.compiled import Boxed, boxed, kernel
from sail_models.geometry import Masses, inertia_solve, inertia_times, mass_properties, sail_centre
from sail_models.orbit import Orbit, held_frame
from sail_models.pid import Gains, pid_gains
from sail_models.reference import Reference, course_at
from sail_models.rotations import euler_rate
from sail_models.srp import Sunlight
from sail_models.tuning import tuned
from sail_models.vectors import cross, minus, plus, store, times, unit, vector

STATES, INPUTS = 12, 7
ATTITUDE, RATE, MOMENTUM, INTEGRAL = (slice(i, i + 3) for i in (0, 3, 6, 9))
DISTURBANCE, AMT, RCD, CONSTANT = slice(12, 15), slice(15, 17), 17, 18
"""Columns of the inputs in [A B]."""
_ATTITUDE, _RATE, _MOMENTUM, _INTEGRAL, _DISTURBANCE, _AMT = 0, 3, 6, 9, 12, 15  # where each begins
_NOTHING_FED, _STARS = np.empty(0), Orbit.new()


class _Loop(Struct):
    masses: Masses
    gains: Gains
    frame: Orbit
    period_s: float


class LinearModel:
    """Matrices [A B], 12×19, about the reference in a given manager period."""

    def __init__(self, scenario: Scenario) -> None:
        self.reference = Reference(scenario.maneuver, held_frame(scenario))
        self.period_s = float(scenario.manager_period_s)
        loop = _Loop.new(
            masses=mass_properties(scenario.vehicle),
            gains=pid_gains(tuned(scenario).adcs),
            frame=self.reference.frame,
            period_s=self.period_s,
        )
        self._loop, self.masses, self.gains = boxed(loop), loop.masses, loop.gains
        self._inertia = self.masses.own_inertia.copy()
        self.feeds_forward, self._light = scenario.adcs.feedforward, Sunlight(scenario)
        # Units in which the states are of one size, so that the exponential needs few squarings.
        inertia = self._inertia
        self.units = np.ones(STATES + INPUTS)
        self.units[ATTITUDE] = self.period_s / inertia
        self.units[RATE] = 1 / inertia
        self.units[INTEGRAL] = self.period_s**2 / inertia
        self.units[DISTURBANCE] = self.units[RCD] = 1 / self.period_s
        self._rescale = self.units[:STATES, None] / self.units
        self._per_period = self.period_s / self._rescale

    def scale_inertia(self, relative_error: Floats) -> None:
        self.masses.own_inertia = self._inertia * np.maximum(1.0 + relative_error, 0.1)

    def repeats(self, starts: Floats) -> Flags:
        """Which of these consecutive periods have the reference of the one before, as in a hold."""
        return _repeats(self.reference.legs, _STARS, starts, self.period_s)

    def error_state(self, source: Estimate | Measurement) -> Floats:
        """The 12 states that a measurement or an estimate amounts to."""
        attitude, rate_b = self.reference.at(source.time_s)
        errors = source.attitude - attitude, source.rate_b - rate_b
        return np.concatenate([*errors, source.momentum_b, source.error_integral])

    def continuous(
        self,
        start_s: float,
        momentum_b: Floats,
        amt_position: Floats,
        force_b: Floats,
        fed_b: Floats | None = None,
    ) -> Floats:
        """ẋ = [A B]·(x, inputs) in the period that begins at `start_s`.

        `fed_b` is the sunlight's torque as the feedforward has it, if not that on the reference.
        """
        if not self.feeds_forward:
            fed_b = _NOTHING_FED
        elif fed_b is None:
            midway = self.reference.at(start_s + self.period_s / 2)[0]
            fed_b = self._sunlight_torque(start_s, midway)
        legs = self.reference.legs
        return _jacobian(self._loop, legs, float(start_s), momentum_b, amt_position, force_b, fed_b)

    def discrete(
        self,
        start_s: float,
        momentum_b: Floats,
        amt_position: Floats,
        force_b: Floats,
        fed_b: Floats | None = None,
    ) -> Floats:
        """x⁺ = [A B]·(x, inputs) over that period, with the inputs held."""
        slopes = self.continuous(start_s, momentum_b, amt_position, force_b, fed_b)
        step: Floats = _exponential((slopes * self._per_period).tobytes()) * self._rescale
        return step

    def horizon(self, estimate: Estimate, periods: int) -> Floats:
        """`discrete` for each of the next periods, about the estimate, with the sunlight held."""
        self.reference.hear(estimate.time_s)
        fed_b = (
            self._sunlight_torque(estimate.time_s, estimate.attitude)
            if self.feeds_forward
            else None
        )
        about = estimate.momentum_b, estimate.amt_position, estimate.srp_force_b, fed_b
        starts = estimate.time_s + self.period_s * np.arange(periods)
        steps = np.empty((periods, STATES, STATES + INPUTS))
        for j, same in enumerate(self.repeats(starts).tolist()):
            steps[j] = steps[j - 1] if same else self.discrete(starts[j], *about)
        return steps

    def _sunlight_torque(self, time_s: float, attitude: Floats) -> Floats:
        self._light.move_to(time_s)
        return self._light.loads(attitude)[1]


@lru_cache(maxsize=32)  # the paper's filter steps by the matrix that began its MPC's last horizon
def _exponential(rows: bytes) -> Floats:
    square = np.zeros((STATES + INPUTS, STATES + INPUTS))
    square[:STATES] = np.frombuffer(rows).reshape(STATES, -1)
    step: Floats = expm(square)[:STATES]
    return step


@kernel
def _mean_path(
    legs: Floats, frame: Orbit, start_s: float, period_s: float
) -> tuple[Vector, Vector, Vector]:
    """The reference's attitude and rate at mid-period, and its mean acceleration."""
    attitude, rate = course_at(legs, frame, start_s + period_s / 2)
    change = minus(
        course_at(legs, frame, start_s + period_s)[1], course_at(legs, frame, start_s)[1]
    )
    return attitude, rate, times(1.0 / period_s, change)


@kernel
def _repeats(legs: Floats, frame: Orbit, starts: Floats, period_s: float) -> Flags:
    paths = [_mean_path(legs, frame, start_s, period_s) for start_s in starts]
    same = np.zeros(len(starts), np.bool_)
    for j in range(1, len(starts)):
        same[j] = paths[j] == paths[j - 1]
    return same


@kernel
def _jacobian(
    loop: Boxed[_Loop],
    legs: Floats,
    start_s: float,
    momentum_b: Floats,
    amt_position: Floats,
    force_b: Floats,
    fed_b: Floats,
) -> Floats:
    masses, gains = loop[0].masses, loop[0].gains
    path = _mean_path(legs, loop[0].frame, start_s, loop[0].period_s)
    attitude, rate, _ = path
    r = sail_centre(masses, amt_position[0], amt_position[1])
    out = np.zeros((STATES, STATES + INPUTS))
    torque = _torques(masses, path, vector(momentum_b), amt_position, vector(force_b))
    for i in range(len(fed_b)):  # the wheels take all that does not come from an error
        for column in range(STATES + INPUTS):
            if _MOMENTUM <= column < _INTEGRAL or column >= _AMT:
                out[_MOMENTUM + i, column], torque[column, i] = torque[column, i], 0.0
        out[_MOMENTUM + i, CONSTANT] += fed_b[i]
        torque[CONSTANT, i] -= fed_b[i]
    for i in range(3):
        store(out[ATTITUDE, _RATE + i], euler_rate(attitude, unit(i)))
        out[_INTEGRAL + i, _ATTITUDE + i] = 1.0
        for first, gain in (
            (_ATTITUDE, gains.kp[i]),
            (_RATE, gains.kd[i]),
            (_INTEGRAL, gains.ki[i]),
        ):
            out[_MOMENTUM + i, first + i] = gain
            torque[first + i, i] -= gain
    for column in range(STATES + INPUTS):
        store(out[RATE, column], inertia_solve(masses, r, vector(torque[column])))

    _, pitch_rate, roll_rate = euler_rate(attitude, rate)
    c2, s2 = cos(attitude[1]), sin(attitude[1])
    store(out[ATTITUDE, _ATTITUDE], (pitch_rate * s2 / c2, -roll_rate * c2, pitch_rate / c2))
    store(out[ATTITUDE, _ATTITUDE + 1], (roll_rate / c2, 0.0, roll_rate * s2 / c2))
    return out


@kernel
def _torques(
    masses: Masses,
    path: tuple[Vector, Vector, Vector],
    momentum_b: Vector,
    amt_position: Floats,
    force_b: Vector,
) -> Floats:
    """The torque on the body for a unit of each state and input, without the controller's."""
    _, rate, acceleration = path
    r = sail_centre(masses, amt_position[0], amt_position[1])
    spin = inertia_times(masses, r, rate)
    torque = np.zeros((STATES + INPUTS, 3))
    constant = plus(cross(spin, rate), times(masses.lever, cross(r, force_b)))
    for i in range(3):
        axis = unit(i)
        turned = cross(plus(spin, momentum_b), axis)
        store(torque[_RATE + i], minus(turned, cross(rate, inertia_times(masses, r, axis))))
        store(torque[_MOMENTUM + i], cross(axis, rate))
        torque[_DISTURBANCE + i, i] = 1.0
        if i < 2:  # the AMT changes the inertia, and shifts the force's arm
            inertial = plus(_shifted(r, axis, acceleration), cross(rate, _shifted(r, axis, rate)))
            shift = plus(
                times(masses.reduced_mass, inertial), times(masses.lever, cross(axis, force_b))
            )
            store(torque[_AMT + i], shift)
            constant = minus(constant, times(amt_position[i], shift))
    torque[RCD, 2] = 1.0
    store(torque[CONSTANT], minus(constant, inertia_times(masses, r, acceleration)))
    return torque


@kernel
def _shifted(r: Vector, step: Vector, v: Vector) -> Vector:
    """How r × (r × v) changes as r takes a step."""
    return plus(cross(step, cross(r, v)), cross(r, cross(step, v)))
