"""The preview manager's filter: an extended Kalman filter on the balance of momentum.

It measures the attitude alone. The PID's integral gives the attitude error's mean over a period,
which is the star tracker averaged over that time.
"""

import numpy as np

from sail_core.arrays import Floats
from sail_core.messages import Measurement
from sail_core.scenario.schema import Scenario
from sail_core.units import ARCSEC
from sail_estimator.base import Belief, DisturbanceFilter
from sail_estimator.learning.balance import Known, predict, true_wheels
from sail_estimator.learning.inputs import Inputs, Observed
from sail_estimator.learning.local_sunlight import LocalSunlight, centre_on, local_loads
from sail_estimator.learning.noise import LearntNoise
from sail_estimator.learning.priors import first_sigmas, told_noise, uncounted_turn
from sail_estimator.learning.states import BACKLASH, ERROR, MEAN_ERROR, MODEL, MOVING, SIZE, TOTAL
from sail_estimator.square_root import SquareRootFilter
from sail_models.commands import encoder_step_m
from sail_models.geometry import arm_matrix, inertia_solve, mass_properties, sail_centre
from sail_models.learnt_model import DRIFT, FORCE, INERTIA, TORQUE, corrected, terms
from sail_models.reference import Reference
from sail_models.srp import Sunlight
from sail_models.tuning import torque_size, tuned

_DRIFT = slice(MODEL.start + DRIFT.start, MODEL.start + DRIFT.stop)
_FORCE = slice(MODEL.start + FORCE.start, MODEL.start + FORCE.stop)
_MEASURED = ERROR.stop

_TURN_ARM = 5e-6  # 1/√rad, in the sail's size: torque that the terms cannot fit, as the Sun moves
_TURN_FORCE = np.array([6e-4, 6e-4, 3e-4, 3e-3])  # 1/√rad: the same for the force
_AXES = np.array([1.0, 1.0, 0.005])  # the roll torque, and all its changes, are that much smaller
_TIMING_S = 0.5  # how far one move of the AMT may be from its usual lag
_KICK, _KICK_LAG_S = 0.02, 10.0  # how far one pulse of thrusters may be off, and its effect late
_NOT_CUBIC = 0.05  # of the bow in the attitude error
_SLOW_LOOP = 3.2e-5  # 1/s², as Solar Cruiser's. A stiffer loop's error is further from a cubic
_BLIND_WHEELS = 0.02  # of a wheel's capacity: the error in its momentum, with no tachometer
_FIRST_TOTAL = 0.05  # of the same


class LearningFilter(DisturbanceFilter):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario := tuned(scenario))
        self._scenario, self._light = scenario, Sunlight(scenario)
        self._reference, self._masses = (
            Reference(scenario.maneuver),
            mass_properties(scenario.vehicle),
        )
        self._inertia, self._period_s = self._masses.own_inertia.copy(), scenario.manager_period_s
        self._sun = LocalSunlight.new(light=self._light.constants)
        self._known = Known(self._masses, self._sun, self._light.facets, self._reference.legs)
        self._unit_torque = float(self._light.constants.pressure * self._light.area_m2**1.5)
        self._lever, self._capacity = float(self._masses.lever), scenario.wheels.least_capacity()
        self._jolt = self._masses.reduced_mass * abs(self._masses.offset) / self._inertia
        self._uncounted = uncounted_turn(scenario, self._inertia)
        stiffness = float(np.max(scenario.adcs.kp_nm_rad / self._inertia))
        self._not_cubic = _NOT_CUBIC * max(stiffness / _SLOW_LOOP, 1.0)
        self._inputs = Inputs(scenario, self._reference)
        drift = scenario.preview.torque_drift_nm * torque_size(self._light.area_m2)
        self._noise = LearntNoise(told_noise(scenario), drift * _AXES)
        self._transition = np.eye(SIZE)

    def take(self, measurement: Measurement) -> Belief:
        seen = self._inputs.take(measurement)
        if self._light.moves:
            seen = seen._replace(turned=seen.turned + self._move_sun(measurement.time_s))
        if self.last is None:
            self._begin(seen)
        unmodelled = self._predict(measurement, seen)
        innovation = self._update(seen, unmodelled)
        return self._belief(measurement, seen, innovation)

    def _move_sun(self, time_s: int) -> float:
        """To the middle of the period that ends now. Gives how far (rad) it has moved."""
        self._light.move_to(time_s - self._period_s / 2)
        moved = np.linalg.norm(self._light.constants.sun_a - self._sun.light.sun_a)
        self._sun.light, self._sun.centred = self._light.constants, False
        return float(moved)

    def _begin(self, seen: Observed) -> None:
        """At time 0 the vehicle is near rest, unless the first period's error says otherwise."""
        mean, sigma = np.zeros(SIZE), first_sigmas(self._scenario, self._unit_torque)
        error = np.abs(seen.errors * seen.valid).reshape(2, 3).max(axis=0)
        mean[TOTAL], mean[BACKLASH] = (
            self._inputs.period.first_wheels_b,
            self._scenario.amt.backlash_m,
        )
        sigma[ERROR] = 30 * ARCSEC + error
        sigma[TOTAL] = _FIRST_TOTAL * self._capacity
        sigma[TOTAL] += 3 * self._inertia * error / self._period_s
        self.filter = SquareRootFilter(mean, sigma)

    def _predict(self, measurement: Measurement, seen: Observed) -> Floats:
        """Gives how far the mean error may be from that of a cubic."""
        x, period_s = self.filter.mean, self._period_s
        self._masses.own_inertia = self._inertia * np.maximum(1.0 + x[MODEL][INERTIA], 0.1)
        centre_on(self._sun, self._light.facets, tuple((seen.reference + x[ERROR]).tolist()))
        moved = predict(self._known, self._inputs.period, x, self._transition)

        # A move along b1 changes the pitch torque, and one along b2 the yaw torque.
        move = np.array([seen.amt_move[1], seen.amt_move[0], 0.0])
        per_metre = self._lever * measurement.srp_force_b[2]
        bow = self._not_cubic * period_s / 12 * np.abs(moved[MOVING:])
        noise = np.zeros(SIZE)
        noise[TOTAL] = _TIMING_S * per_metre * move
        noise[ERROR] = np.hypot(noise[TOTAL] * period_s / 3 / self._inertia, self._uncounted)
        if seen.blind:
            noise[ERROR] += _BLIND_WHEELS * self._capacity * period_s / self._inertia
        if self._scenario.thrusters.fitted:  # a kick, where the model has a push of a whole step
            kick = abs(measurement.rcd_pulse) * measurement.rcd_torque
            noise[TOTAL][2] += _KICK * kick
            noise[ERROR][2] += _KICK_LAG_S * kick / self._inertia[2]
        unseen_move = per_metre * encoder_step_m(self._scenario) / 3 * (move > 0)
        misfit = _TURN_ARM * self._unit_torque * np.sqrt(seen.turned) * _AXES
        noise[_DRIFT] = np.sqrt(self._noise.wander**2 + misfit**2 + unseen_move**2)
        noise[_FORCE] = _TURN_FORCE * np.sqrt(seen.turned)
        mean = np.concatenate([moved[:MOVING], x[MOVING:]])
        self.filter.predict(mean, self._transition, np.diag(noise)[noise > 0])
        unmodelled: Floats = bow + 0.15 * self._jolt * move + noise[ERROR] / 2
        return unmodelled

    def _update(self, seen: Observed, unmodelled: Floats) -> float:
        kalman, valid = self.filter, seen.valid
        variance = self._noise.variance.copy()
        variance[MEAN_ERROR] += unmodelled**2
        miss = (seen.errors - kalman.mean[:_MEASURED]) * valid
        spread = kalman.sigma()[:_MEASURED] ** 2 + variance
        in_sigmas = miss / np.sqrt(spread)
        best = np.arange(3) + 3 * ~valid[MEAN_ERROR]
        taming, changed = self._noise.judge(miss, spread, in_sigmas[best])
        if changed.any():
            self._doubt(np.abs(miss[best]) * changed)
            taming[np.tile(changed, 2)] = 0.0
        kalman.update(seen.errors, np.sqrt(variance + taming), valid)
        left = (seen.errors - kalman.mean[:_MEASURED]) ** 2 + kalman.sigma()[:_MEASURED] ** 2
        self._noise.learn(left * self._noise.variance / variance, valid)
        return float(in_sigmas[best] @ in_sigmas[best]) / 3

    def _doubt(self, miss: Floats) -> None:
        """Something has jumped: the torque, the momentum or the attitude. Allow for any of them,
        and so spare what was learnt of the sail's shape."""
        span_s, rows = self._period_s * self._noise.building, []
        torque_b = 3 * miss * self._inertia / span_s**2
        for states, size in (
            (_DRIFT, torque_b),
            (TOTAL, torque_b * span_s / 3),
            (ERROR, miss / 2),
        ):
            rows.append(size[:, None] * self._transition[:, states].T)
        self.filter.predict(self.filter.mean, np.eye(SIZE), np.vstack(rows))
        self._noise.jumped(torque_b)

    def _belief(self, measurement: Measurement, seen: Observed, innovation: float) -> Belief:
        x, root, sun = self.filter.mean, self.filter.root, self._sun
        attitude, amt = seen.reference + x[ERROR], measurement.amt_position
        sun_b = self._light.sun_b(attitude)
        (f1, f2, f3), torque_b = local_loads(sun, self._light.facets, tuple(attitude.tolist()))
        force_b, torque_b, _ = corrected(x[MODEL], sun_b, (f1, f2, f3), torque_b, 0.0)
        arm, (play_1, play_2) = arm_matrix(self._masses, amt), self._inputs.play.tolist()
        slack = self._lever * force_b[2] * np.array([-play_2, play_1, 0.0])

        # Each row of these is what one independent error of one sigma does.
        torque_errors = terms(sun_b) @ root[:, MODEL][:, TORQUE].reshape(SIZE, -1, 3)
        torque_errors += root[:, ERROR] @ sun.torque_slope
        force_errors = root[:, _FORCE] @ [[f3, 0, 0], [0, f3, 0], [0, 0, f3], [f1, f2, 0]]
        net_errors = torque_errors + force_errors @ arm.T + root[:, BACKLASH, None] * slack
        sigma = self.filter.sigma()

        model = x[MODEL].copy()
        model[DRIFT] += (
            x[BACKLASH] * slack
        )  # it lasts until the AMT turns back, so a plan counts it
        net_b = torque_b + arm @ force_b + x[BACKLASH] * slack
        body_b = x[TOTAL] - true_wheels(x, tuple(seen.wheels_b.tolist()))
        r = sail_centre(self._masses, amt[0], amt[1])
        rate_b = inertia_solve(self._masses, r, tuple(body_b.tolist()))
        return Belief(
            attitude=attitude,
            rate_b=np.array(rate_b),
            momentum_b=seen.wheels_b,
            error_integral=seen.error_integral,
            disturbance_b=np.array(torque_b),
            disturbance_sigma_b=_sigma_of(torque_errors),
            innovation=innovation,
            model=np.concatenate(
                [model, net_b, x[TOTAL], [measurement.rcd_pulse / self._period_s]]
            ),
            model_sigma=np.concatenate([sigma[MODEL], _sigma_of(net_errors), sigma[TOTAL], [0.0]]),
        )


def _sigma_of(errors: Floats) -> Floats:
    sigma: Floats = np.sqrt(np.einsum("ij,ij->j", errors, errors))
    return sigma
