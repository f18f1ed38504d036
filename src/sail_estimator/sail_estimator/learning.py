"""The preview manager's filter: an extended Kalman filter that learns how the vehicle differs."""

import numpy as np

from sail_core.arrays import Floats
from sail_core.messages import Measurement
from sail_core.scenario.schema import Scenario
from sail_estimator.base import DisturbanceFilter
from sail_estimator.onboard_flight import fly_period, sensitivity
from sail_estimator.square_root import SquareRootFilter
from sail_models.learnt_model import (
    DRIFT,
    FORCE,
    INERTIA,
    PARAMETERS,
    RCD,
    TORQUE,
    learnt_loads,
    terms,
)
from sail_models.linear_model import ATTITUDE, MOMENTUM, STATES
from sail_models.srp import Sunlight

# First standard deviations. Torques are arms (m) of the pressure times the sail's area, for each
# term: a few times what billows of 0 to 0.25 m and tips ±20% give.
_IN_PLANE_ARMS = (0.006, 0.1, 0.1, 0.005, 0.005, 0.005, 1e-4)
_ROLL_ARMS = (3e-4, 0.005, 0.005, 0.005, 0.01, 0.005, 1e-5)
_INERTIA_SIGMA, _RCD_SIGMA = 0.05, 0.05
_FORCE_SIGMA = 0.002, 0.002, 0.05, 0.2  # the force in the plane is the most sensitive to optics

_LINEARISATION = 0.02  # of a predicted error: what the sensitivities may have got wrong
_TURN_ARM = 2e-4  # m/√rad: torque that the terms cannot fit, as the Sun moves across the sail
_TURN_FORCE = np.array([6e-4, 6e-4, 3e-4, 3e-3])  # 1/√rad: the same for the force
_ROLL_DRIFT = 0.005  # of the other axes' drift: the roll torque is that much smaller
_SURPRISE = 6.0  # a mean squared innovation that chance gives once in 1e10 periods
_DOUBTS = 10.0 ** np.arange(-6.0, -1.9, 0.5)  # N·m, tried in turn after a surprise


class LearningFilter(DisturbanceFilter):
    """The 12 states of the linear model, and the 29 parameters of `sail_models.learnt_model`."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._scenario, self._light = scenario, Sunlight(scenario)
        self._thrust = float(self._light.constants.pressure * self._light.facets[0].sum())
        sigma = np.empty(PARAMETERS)
        sigma[TORQUE] = (
            self._thrust * np.transpose([_IN_PLANE_ARMS, _IN_PLANE_ARMS, _ROLL_ARMS]).ravel()
        )
        sigma[INERTIA], sigma[FORCE], sigma[RCD] = _INERTIA_SIGMA, _FORCE_SIGMA, _RCD_SIGMA
        # A run begins at rest on the reference, with empty wheels, to within the sensors' noise.
        sigma = np.append(self.sensor_sigma, sigma * scenario.preview.uncertainty_scale)
        self.filter = SquareRootFilter(np.zeros(STATES + PARAMETERS), sigma)
        self._transition = np.eye(STATES + PARAMETERS)

    def predict(self, measurement: Measurement) -> None:
        scenario, light, linear = self._scenario, self._light, self.model
        state, model = self.filter.mean[:STATES], self.filter.mean[STATES:]
        start_s = measurement.time_s - scenario.manager_period_s
        amt_start = self.last.amt_position if self.last else np.zeros(2)
        linear.scale_inertia(model[INERTIA])
        after, effects = fly_period(
            linear.masses,
            light.constants,
            light.facets,
            linear.reference.legs,
            linear.gains,
            (start_s, scenario.manager_period_s, scenario.srp.period_s),
            np.array([amt_start, measurement.amt_position, scenario.amt.max_rate_m_s]),
            measurement.rcd_pulse,
            state,
            model,
        )
        continuous = linear.continuous(start_s, state[MOMENTUM], amt_start, measurement.srp_force_b)
        self._transition[:STATES] = sensitivity(continuous, effects)

        spread = np.linalg.norm(self.filter.root @ self._transition[:STATES].T, axis=0)
        turned = np.linalg.norm(
            linear.reference.at(measurement.time_s)[0] - linear.reference.at(start_s)[0]
        )
        noise = np.zeros(STATES + PARAMETERS)
        noise[:STATES] = _LINEARISATION * spread
        drift = np.hypot(
            scenario.preview.torque_drift_nm, _TURN_ARM * self._thrust * np.sqrt(turned)
        )
        noise[STATES:][DRIFT] = drift, drift, _ROLL_DRIFT * drift
        noise[STATES:][FORCE] = _TURN_FORCE * np.sqrt(turned)
        self.filter.predict(np.append(after, model), self._transition, np.diag(noise))

    def update(self, measurement: Measurement) -> float:
        """After a surprise, such as a fault or a saturated wheel, doubt the states and the torque's
        level just enough to explain it. What was learnt of the sail's shape is then spared."""
        mean, root = self.filter.mean, self.filter.root
        first = innovation = super().update(measurement)
        for doubt in _DOUBTS:
            if innovation < _SURPRISE:
                break
            response = np.zeros((3, STATES + PARAMETERS))
            response[:, :STATES] = self._transition[:STATES, STATES:][:, DRIFT].T
            loose = np.abs(response).sum(axis=0)
            response[:, STATES:][:, DRIFT] = np.eye(3)
            self.filter.root = root
            noise = doubt * np.vstack([response, np.diag(loose)[:STATES]])
            self.filter.predict(mean, np.eye(len(mean)), noise)
            innovation = super().update(measurement)
        return first

    def disturbance(self, time_s: int) -> tuple[Floats, Floats]:
        light, mean = self._light, self.filter.mean
        sun_b = light.sun_b(self.model.reference.at(time_s)[0] + mean[ATTITUDE])
        torque_b = learnt_loads(light.constants, light.facets, mean[STATES:], sun_b)[1]
        roots = self.filter.root[:, STATES:][:, TORQUE].reshape(len(mean), -1, 3)
        return np.array(torque_b), np.linalg.norm(terms(sun_b) @ roots, axis=0)

    def learnt(self) -> tuple[Floats, Floats]:
        return self.filter.mean[STATES:].copy(), self.filter.sigma()[STATES:]
