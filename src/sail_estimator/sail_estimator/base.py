"""What the filters share: the measurement update, and the estimate that they publish."""

from abc import ABC, abstractmethod

import numpy as np

from sail_core.arrays import Floats
from sail_core.errors import RunError
from sail_core.messages import Estimate, Measurement
from sail_core.scenario.schema import Scenario
from sail_estimator.square_root import SquareRootFilter
from sail_models.geometry import WheelShare
from sail_models.linear_model import ATTITUDE, INTEGRAL, MOMENTUM, RATE, LinearModel

NOTHING: Floats = np.empty(0)


class DisturbanceFilter(ABC):
    """A filter whose first 12 states are those of `LinearModel`."""

    filter: SquareRootFilter

    def __init__(self, scenario: Scenario) -> None:
        self.model = LinearModel(scenario)
        self.last: Measurement | None = None
        self.sensor_sigma = scenario.sensors.sigmas()
        self._wheels = WheelShare(scenario.wheels)

    @abstractmethod
    def predict(self, measurement: Measurement) -> None:
        """Advance to the measurement's time, with what the actuators report they did."""

    @abstractmethod
    def disturbance(self, time_s: int) -> tuple[Floats, Floats]:
        """The disturbance torque, and its standard deviation."""

    def learnt(self) -> tuple[Floats, Floats]:
        """Any parameters learnt in flight, and their standard deviations."""
        return NOTHING, NOTHING

    def update(self, measurement: Measurement) -> float:
        values, valid = self.model.error_state(measurement), measurement.valid.repeat(3)
        return self.filter.update(values, self.sensor_sigma, valid)

    def step(self, measurement: Measurement) -> Estimate:
        """Take the next measurement. Every period must come, once and in order."""
        time_s = measurement.time_s
        with np.errstate(all="ignore"):
            self.predict(measurement)
            innovation = self.update(measurement)
            x, (torque_b, sigma_b) = self.filter.mean, self.disturbance(time_s)
        if not np.isfinite(x.sum() + sigma_b.sum() + innovation):
            raise RunError(
                f"the filter blew up at {time_s} s; check the inertias, gains and variances"
            )
        attitude, rate_b = self.model.reference.at(time_s)
        model, model_sigma = self.learnt()
        wheels = measurement.wheel_momentum, measurement.wheel_ok
        self.last = measurement
        return Estimate(
            time_s=time_s,
            attitude=attitude + x[ATTITUDE],
            rate_b=rate_b + x[RATE],
            momentum_b=x[MOMENTUM].copy(),
            error_integral=x[INTEGRAL].copy(),
            disturbance_b=torque_b,
            disturbance_sigma_b=sigma_b,
            model=model,
            model_sigma=model_sigma,
            innovation=innovation,
            measured=3 * int(measurement.valid.sum()),
            wheel_momentum=self._wheels.share(x[MOMENTUM], *wheels),
            wheel_ok=measurement.wheel_ok,
            momentum_integral_b=measurement.momentum_integral_b,
            amt_position=measurement.amt_position,
            srp_force_b=measurement.srp_force_b,
            rcd_torque=measurement.rcd_torque,
        )
