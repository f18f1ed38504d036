"""The learning filter's process model: one period of the attitude loop, second by second.

The wheels' momentum and the PID's integral are measured so finely that a model with held inputs
would be the largest error. This one follows the AMT's ramp, the RCDs' pulse, the moving reference
and the sampled PID. It assumes that the wheels give what the PID asks.
"""

from math import copysign

import numpy as np

from sail_core.arrays import Floats, Vector
from sail_models.compiled import kernel
from sail_models.geometry import Masses, inertia_solve, inertia_times
from sail_models.learnt_model import (
    FORCE,
    INERTIA,
    PARAMETERS,
    RCD,
    TERMS,
    corrected,
    terms,
)
from sail_models.linear_model import ATTITUDE, DISTURBANCE, INTEGRAL, MOMENTUM, RATE, STATES
from sail_models.pid import Gains, pid_demand
from sail_models.reference import reference_at
from sail_models.rotations import euler_rate, to_body
from sail_models.srp import Light, rcd_torque, srp_loads
from sail_models.vectors import ZERO, after, cross, minus, plus, store, times, vector

_INERTIA, _FORCE, _DISTURBANCE = INERTIA.start, FORCE.start, DISTURBANCE.start


@kernel
def fly_period(
    masses: Masses,
    light: Light,
    mesh: Floats,
    legs: Floats,
    gains: Gains,
    clock: tuple[int, int, int],
    amt: Floats,
    rcd_pulse: float,
    state: Floats,
    model: Floats,
) -> tuple[Floats, Floats]:
    """The 12 error states at the period's end, and for each second how the torque on the body
    depends on each of the model's parameters.

    `clock` are the start, the period and the SRP's period. The rows of `amt` are its first
    position, its last and its speed.
    """
    start_s, period_s, srp_period_s = clock
    reference, reference_rate = reference_at(legs, float(start_s))
    error, rate_error = vector(state[ATTITUDE]), vector(state[RATE])
    wheels_b, integral = vector(state[MOMENTUM]), vector(state[INTEGRAL])
    attitude, rate_b = plus(reference, error), plus(reference_rate, rate_error)
    r = amt[0, 0], amt[0, 1], masses.offset
    total_b = plus(inertia_times(masses, r, rate_b), wheels_b)

    effects = np.zeros((period_s, 3, PARAMETERS))
    nominal_b, force_b, torque_b, rcd, shapes = ZERO, ZERO, ZERO, 0.0, np.zeros(TERMS)
    for k in range(period_s):
        if k == 0 or (start_s + k) % srp_period_s == 0:
            sun_b = to_body(attitude, vector(light.sun_a))
            nominal_b, torque_b = srp_loads(light, mesh, sun_b)
            rcd, shapes = rcd_torque(light, sun_b), terms(sun_b)
            force_b, torque_b, rcd = corrected(model, sun_b, nominal_b, torque_b, rcd)
        x_left, y_left = amt[1, 0] - r[0], amt[1, 1] - r[1]
        r_rate = _towards(x_left, amt[2, 0]), _towards(y_left, amt[2, 1]), 0.0
        rcd_b = 0.0, 0.0, copysign(rcd * min(max(abs(rcd_pulse) - k, 0.0), 1.0), rcd_pulse)
        demand_b = pid_demand(gains, error, rate_error, integral)
        # The midpoint rule.
        middle, wheels_middle_b = after(r, r_rate, 0.5), after(wheels_b, demand_b, 0.5)
        arm = times(masses.lever, middle)
        outside_b = plus(plus(torque_b, rcd_b), cross(arm, force_b))
        total_middle_b = after(total_b, minus(outside_b, cross(rate_b, total_b)), 0.5)
        mean_rate_b = _rate(masses, total_middle_b, middle, r_rate, wheels_middle_b)
        halfway = after(attitude, euler_rate(attitude, rate_b), 0.5)
        attitude = plus(attitude, euler_rate(halfway, mean_rate_b))
        total_b = plus(total_b, minus(outside_b, cross(mean_rate_b, total_middle_b)))

        r, wheels_b = plus(r, r_rate), plus(wheels_b, demand_b)
        still_moving = (
            r_rate[0] * (abs(x_left) > amt[2, 0] * (1 + 1e-9)),
            r_rate[1] * (abs(y_left) > amt[2, 1] * (1 + 1e-9)),
            0.0,
        )
        last_rate_b, rate_b = rate_b, _rate(masses, total_b, r, still_moving, wheels_b)
        reference, reference_rate = reference_at(legs, float(start_s + k + 1))
        last_error, error = error, minus(attitude, reference)
        rate_error = minus(rate_b, reference_rate)
        integral = plus(integral, times(0.5, plus(last_error, error)))

        effect = effects[k]
        for axis in range(3):
            for term in range(TERMS):
                effect[axis, 3 * term + axis] = shapes[term]
            spun_up = masses.own_inertia[axis] * (rate_b[axis] - last_rate_b[axis])
            effect[axis, _INERTIA + axis] = -spun_up / (1.0 + model[_INERTIA + axis])
        store(effect[:, _FORCE], cross(arm, (nominal_b[2], 0.0, 0.0)))
        store(effect[:, _FORCE + 1], cross(arm, (0.0, nominal_b[2], 0.0)))
        store(effect[:, _FORCE + 2], cross(arm, (0.0, 0.0, nominal_b[2])))
        store(effect[:, _FORCE + 3], cross(arm, (nominal_b[0], nominal_b[1], 0.0)))
        effect[2, RCD] = rcd_b[2] / (1.0 + model[RCD])

    final = np.empty(STATES)
    for i, part in enumerate((error, rate_error, wheels_b, integral)):
        store(final[3 * i :], part)
    return final, effects


@kernel
def _rate(masses: Masses, total_b: Vector, r: Vector, r_rate: Vector, wheels_b: Vector) -> Vector:
    moving_b = plus(wheels_b, times(masses.reduced_mass, cross(r, r_rate)))
    return inertia_solve(masses, r, minus(total_b, moving_b))


@kernel
def _towards(distance: float, speed: float) -> float:
    return min(max(distance, -speed), speed)


@kernel
def sensitivity(continuous: Floats, effects: Floats) -> Floats:
    """How the 12 states at the period's end depend on those at its start and on the parameters."""
    # One second with the torques held: only the kinematic rows gain a term of second order.
    second = continuous[:, : _DISTURBANCE + 3].copy()
    for row in (0, 1, 2, 9, 10, 11):
        for k in range(STATES):
            for column in range(_DISTURBANCE + 3):
                second[row, column] += continuous[row, k] * continuous[k, column] / 2

    size = STATES + PARAMETERS
    now, change = np.eye(_DISTURBANCE + 3, size), np.zeros((STATES, size))
    for effect in effects:
        for axis in range(3):
            for column in range(PARAMETERS):
                now[_DISTURBANCE + axis, STATES + column] = effect[axis, column]
        now[_DISTURBANCE:, :STATES] = 0.0
        np.dot(second, now, change)
        for row in range(STATES):
            for column in range(size):
                now[row, column] += change[row, column]
    return now[:STATES]
