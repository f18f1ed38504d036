"""The learning filter's process model: the balance of angular momentum over one period.

    Ḣ = τ_outside − ω × H        J·ω = H − h − μ·r × ṙ

The wheels' momentum h is an input: its values at both ends, and its integral. Whatever the PID, the
friction or the gyro does is internal to H, so none of them is modelled. Within the period the
attitude error is taken to be the cubic that fits its values and rates at both ends.
"""

from math import ceil, copysign
from typing import NamedTuple

import numpy as np

from sail_core.arrays import Floats, Floats2, Floats3, Struct, Vector
from sail_estimator.learning.local_sunlight import LocalSunlight, local_loads
from sail_estimator.learning.states import (
    AMT_LAG,
    BACKLASH,
    ERROR,
    MEAN_ERROR,
    MODEL,
    MOVING,
    SIZE,
    SUN_LAG,
    TOTAL,
    WHEEL_MAP,
)
from sail_models.compiled import kernel
from sail_models.geometry import Masses, inertia_solve, inertia_times, sail_centre
from sail_models.learnt_model import FORCE, INERTIA, RCD, TERMS, corrected, terms
from sail_models.orbit import frame_rate
from sail_models.reference import course_at, reference_at
from sail_models.rotations import body_rate, euler_rate, to_body
from sail_models.srp import rcd_torque
from sail_models.vectors import (
    ZERO,
    after,
    combine,
    cross,
    dot,
    minus,
    plus,
    store,
    times,
    unit,
    vector,
)

_STEP_S = 10.0
_ERROR, _TOTAL, _MODEL, _WHEEL_MAP = ERROR.start, TOTAL.start, MODEL.start, WHEEL_MAP.start
_INERTIA, _FORCE, _RCD = _MODEL + INERTIA.start, _MODEL + FORCE.start, _MODEL + RCD


class Period(Struct):
    """What the telemetry says of one period."""

    start_s: float
    length_s: float
    first_wheels_b: Floats3
    last_wheels_b: Floats3
    wheels_integral_b: Floats3
    first_amt: Floats2
    last_amt: Floats2
    amt_speed: Floats2
    first_play: Floats2
    last_play: Floats2
    """How far each motor is ahead of the sail, as a part of the backlash."""
    rcd_pulse: float


class Known(NamedTuple):
    """The nominal vehicle, with the inertia that has been learnt."""

    masses: Masses
    sun: LocalSunlight
    mesh: Floats
    legs: Floats


class _Path(NamedTuple):
    """The attitude error, and its rate, at both ends."""

    first: Vector
    first_rate: Vector
    last: Vector
    last_rate: Vector


@kernel
def predict(known: Known, period: Period, x: Floats, transition: Floats) -> Floats:
    """The states a period later, followed by the change of the error's rate.

    Fills the first rows of `transition`.
    """
    start_s, length_s, first = period.start_s, period.length_s, vector(x[ERROR])
    total_by, impulse_by = np.zeros((SIZE, 3)), np.zeros((SIZE, 3))  # derivatives, by each state
    for i in range(3):
        total_by[_TOTAL + i, i] = 1.0
    first_rate_by, last_rate_by = np.empty((SIZE, 3)), np.empty((SIZE, 3))
    begin = start_s, first, vector(period.first_wheels_b), period.first_amt
    first_rate = _error_rate(known, x, begin, vector(x[TOTAL]), total_by, first_rate_by)

    path, total_b = _Path(first, ZERO, first, ZERO), ZERO
    middle = plus(reference_at(known.legs, start_s + length_s / 2)[0], first)
    r = sail_centre(known.masses, period.last_amt[0], period.last_amt[1])
    for _ in range(2):  # the first sweep finds the path, and the second is along it
        total_b, unexplained_b = _sweep(known, period, x, path, total_by, impulse_by)
        last = plus(path.last, euler_rate(middle, inertia_solve(known.masses, r, unexplained_b)))
        end = start_s + length_s, last, vector(period.last_wheels_b), period.last_amt
        last_rate = _error_rate(known, x, end, total_b, total_by, last_rate_by)
        path = _Path(first, first_rate, last, last_rate)

    for k in range(SIZE):
        turn = euler_rate(middle, inertia_solve(known.masses, r, vector(impulse_by[k])))
        for i in range(3):
            own, bow = 1.0 * (k == _ERROR + i), first_rate_by[k, i] - last_rate_by[k, i]
            transition[i, k] = own + turn[i] / 2 + length_s / 12 * bow
            transition[_ERROR + i, k] = own + turn[i]
            transition[_TOTAL + i, k] = total_by[k, i]
    out, bend = np.empty(MOVING + 3), minus(path.last_rate, first_rate)
    store(out[MEAN_ERROR], minus(times(0.5, plus(first, path.last)), times(length_s / 12, bend)))
    store(out[ERROR], path.last)
    store(out[TOTAL], total_b)
    store(out[MOVING:], bend)
    return out


@kernel
def true_wheels(x: Floats, measured_b: Vector) -> Vector:
    w = x[WHEEL_MAP]
    rows = (
        dot(vector(w), measured_b),
        dot(vector(w[3:]), measured_b),
        dot(vector(w[6:]), measured_b),
    )
    return plus(measured_b, rows)


@kernel
def _error_rate(
    known: Known,
    x: Floats,
    moment: tuple[float, Vector, Vector, Floats],
    total_b: Vector,
    total_by: Floats,
    rate_by: Floats,
) -> Vector:
    """The rate of the attitude error, but for the AMT's jolt. Fills in its derivatives."""
    time_s, error, wheels_b, amt = moment
    reference, reference_rate_b = course_at(known.legs, known.sun.light.frame, time_s)
    attitude, r = plus(reference, error), sail_centre(known.masses, amt[0], amt[1])
    rate_b = inertia_solve(known.masses, r, minus(total_b, true_wheels(x, wheels_b)))
    for k in range(SIZE):
        store(rate_by[k], vector(total_by[k]))
    _subtract_shares(known.masses, x, wheels_b, rate_b, rate_by)
    columns = np.empty((3, 3))
    for i in range(3):
        store(columns[i], euler_rate(attitude, inertia_solve(known.masses, r, unit(i))))
    for k in range(SIZE):
        store(rate_by[k], combine(columns, vector(rate_by[k])))
    return minus(euler_rate(attitude, rate_b), euler_rate(reference, reference_rate_b))


@kernel
def _sweep(
    known: Known,
    period: Period,
    x: Floats,
    path: _Path,
    total_by: Floats,
    impulse_by: Floats,
) -> tuple[Vector, Vector]:
    """H at the end, and the integral of the part of H that the path and the wheels do not hold.

    Fills in the derivatives of both.
    """
    masses, steps = known.masses, ceil(period.length_s / _STEP_S)
    frame = known.sun.light.frame
    step_s, torque_by = period.length_s / steps, np.zeros((SIZE, 3))
    total_by[:], impulse_by[:] = 0.0, 0.0
    for i in range(3):
        total_by[_TOTAL + i, i] = 1.0
    total_b, turned_b, wheels_b = vector(x[TOTAL]), ZERO, vector(period.wheels_integral_b)
    unexplained_b = times(-1.0, true_wheels(x, wheels_b))
    attitude, (amt, play) = _attitude(known, period, path, 0.0), _amt(masses, period, 0.0)
    for step in range(steps):
        until_s = (step + 1) * step_s
        next_attitude = _attitude(known, period, path, until_s)
        next_amt, next_play = _amt(masses, period, until_s)
        middle, angles_rate = _between(attitude, next_attitude, step_s)
        motors, r_rate = _between(amt, next_amt, step_s)
        rate_b, slack = body_rate(middle, angles_rate), times(0.5, plus(play, next_play))
        if frame.moves:
            rate_b = plus(rate_b, to_body(middle, frame_rate(frame, period.start_s + until_s)))
        on = min(max((abs(period.rcd_pulse) - step * step_s) / step_s, 0.0), 1.0)
        acting = middle, angles_rate, motors, r_rate, slack, copysign(on, period.rcd_pulse)
        torque_b = _outside_torque(known, x, acting, torque_by)

        halfway_b = _halfway(total_b, torque_b, rate_b, step_s)
        total_b = after(total_b, minus(torque_b, cross(rate_b, halfway_b)), step_s)
        held_b = inertia_times(masses, motors, rate_b)
        held_b = plus(held_b, times(masses.reduced_mass, cross(motors, r_rate)))
        unexplained_b = after(unexplained_b, minus(halfway_b, held_b), step_s)
        turned_b = after(turned_b, rate_b, step_s)
        for k in range(SIZE):
            before, pushed = vector(total_by[k]), vector(torque_by[k])
            halfway = _halfway(before, pushed, rate_b, step_s)
            store(total_by[k], after(before, minus(pushed, cross(rate_b, halfway)), step_s))
            store(impulse_by[k], after(vector(impulse_by[k]), halfway, step_s))
        attitude, amt, play = next_attitude, next_amt, next_play
    _subtract_shares(masses, x, wheels_b, turned_b, impulse_by)
    return total_b, unexplained_b


@kernel
def _outside_torque(
    known: Known,
    x: Floats,
    acting: tuple[Vector, Vector, Vector, Vector, Vector, float],
    torque_by: Floats,
) -> Vector:
    """About the common centre of mass. Fills in its derivatives."""
    attitude, angles_rate, motors, r_rate, slack, duty = acting
    sun_b, lever = to_body(attitude, vector(known.sun.light.sun_a)), known.masses.lever
    nominal_b, torque_b = local_loads(known.sun, known.mesh, attitude)
    rcd = duty * rcd_torque(known.sun.light, sun_b)
    force_b, torque_b, roll = corrected(x[MODEL], sun_b, nominal_b, torque_b, rcd)
    arm, shapes = times(lever, motors), terms(sun_b)

    lagging_b = ZERO
    for i in range(3):
        slope = plus(
            vector(known.sun.torque_slope[i]), cross(arm, vector(known.sun.force_slope[i]))
        )
        store(torque_by[_ERROR + i], slope)
        lagging_b = minus(lagging_b, times(angles_rate[i], slope))
        for term in range(TERMS):
            torque_by[_MODEL + 3 * term + i, i] = shapes[term]
        store(torque_by[_FORCE + i], cross(arm, times(nominal_b[2], unit(i))))
    store(torque_by[_FORCE + 3], cross(arm, (nominal_b[0], nominal_b[1], 0.0)))
    torque_by[_RCD, 2] = rcd
    store(torque_by[SUN_LAG], lagging_b)
    store(torque_by[AMT_LAG], times(lever, cross(force_b, r_rate)))
    store(torque_by[BACKLASH], times(lever, cross(force_b, slack)))

    torque_b = plus(plus(torque_b, cross(arm, force_b)), (0.0, 0.0, roll))
    for k in (SUN_LAG, AMT_LAG, BACKLASH):
        torque_b = plus(torque_b, times(x[k], vector(torque_by[k])))
    return torque_b


@kernel
def _subtract_shares(
    masses: Masses, x: Floats, wheels_b: Vector, rate_b: Vector, by: Floats
) -> None:
    """From derivatives of H, take those of the wheels' momentum and of the body's own."""
    for i in range(3):
        by[_INERTIA + i, i] -= masses.own_inertia[i] * rate_b[i] / max(1.0 + x[_INERTIA + i], 0.1)
        for j in range(3):
            by[_WHEEL_MAP + 3 * i + j, i] -= wheels_b[j]


@kernel
def _attitude(known: Known, period: Period, path: _Path, time_s: float) -> Vector:
    u = time_s / period.length_s
    error = after(path.first, minus(path.last, path.first), u * u * (3 - 2 * u))
    rates = minus(times(1 - u, path.first_rate), times(u, path.last_rate))
    reference = reference_at(known.legs, period.start_s + time_s)[0]
    return plus(reference, after(error, rates, time_s * (1 - u)))


@kernel
def _amt(masses: Masses, period: Period, time_s: float) -> tuple[Vector, Vector]:
    """r as the motors have it, and their play."""
    (x, x_play), (y, y_play) = _axis(period, 0, time_s), _axis(period, 1, time_s)
    return sail_centre(masses, x, y), (x_play, y_play, 0.0)


@kernel
def _axis(period: Period, axis: int, time_s: float) -> tuple[float, float]:
    way = period.last_amt[axis] - period.first_amt[axis]
    needs_s = min(abs(way) / period.amt_speed[axis], period.length_s)
    done = 1.0 if time_s >= needs_s else time_s / needs_s
    play = period.last_play[axis] if time_s else period.first_play[axis]
    return period.first_amt[axis] + done * way, play


@kernel
def _between(first: Vector, last: Vector, span_s: float) -> tuple[Vector, Vector]:
    """The middle, and the rate."""
    return times(0.5, plus(first, last)), times(1.0 / span_s, minus(last, first))


@kernel
def _halfway(total_b: Vector, torque_b: Vector, rate_b: Vector, step_s: float) -> Vector:
    return after(total_b, minus(torque_b, cross(rate_b, total_b)), step_s / 2)
