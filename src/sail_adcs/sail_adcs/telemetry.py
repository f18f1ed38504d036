"""The measurement that goes to the filter (the paper's "Measurement Model")."""

import numpy as np

from sail_adcs.controller import AttitudeController
from sail_core.messages import Measurement, PlantState
from sail_core.scenario.faults import SIGNALS
from sail_core.scenario.schema import Scenario
from sail_models.srp import Sunlight

_BLOCK = 64  # measurements' worth of noise drawn at once


class Telemetry:
    """Adds noise and the sensors' faults. Force and RCD torque come from the nominal sail."""

    def __init__(self, scenario: Scenario, controller: AttitudeController) -> None:
        sensors = scenario.sensors
        self._pid = controller.adcs.loop
        self._light = Sunlight(scenario.nominal())
        self._faults = [f for f in scenario.faults if f.kind.startswith("measurement")]
        self._sigma = np.append(sensors.sigmas(), np.full(4, sensors.momentum_sigma_nms))
        self._sigma *= sensors.noise_scale
        # A stream each for attitude, rate, momentum, integral and the tachometers.
        self._streams = np.random.default_rng(scenario.seed).spawn(5)
        self._noise = np.empty((0, 16))

    def measure(self, state: PlantState) -> Measurement:
        """Measure the state that the controller has just answered."""
        pid = self._pid
        time_s, attitude = int(state.time_s), state.attitude
        if not len(self._noise):
            sizes = zip(self._streams, (3, 3, 3, 3, 4), strict=True)
            self._noise = np.hstack([rng.standard_normal((_BLOCK, n)) for rng, n in sizes])
        noise, self._noise = self._noise[0], self._noise[1:]
        exact = attitude, state.rate_b, pid.last_momentum_b, pid.error_integral
        values = np.concatenate([*exact, state.wheel_momentum]) + self._sigma * noise

        signals, valid = values[:12].reshape(4, 3), np.ones(4, dtype=bool)
        for fault in self._faults:
            if fault.active(time_s) and fault.kind == "measurement_dropout":
                valid &= [fault.signal not in (None, signal) for signal in SIGNALS]
            elif fault.active(time_s):
                angles = np.radians(
                    [fault.attitude_deg or (0, 0, 0), fault.rate_deg_s or (0, 0, 0)]
                )
                signals += [
                    *angles,
                    fault.momentum_nms or (0, 0, 0),
                    fault.integral_rad_s or (0, 0, 0),
                ]
        signals[~valid] = 0.0

        pulse, pid.rcd_pulse = float(pid.rcd_pulse), 0.0
        return Measurement(
            time_s=time_s,
            attitude=signals[0],
            rate_b=signals[1],
            momentum_b=signals[2],
            error_integral=signals[3],
            valid=valid,
            wheel_momentum=values[12:],
            wheel_ok=state.wheel_ok != 0,
            momentum_integral_b=pid.momentum_integral_b.copy(),
            amt_position=state.amt_position.copy(),
            rcd_pulse=pulse,
            srp_force_b=self._light.loads(attitude)[0],
            rcd_torque=self._light.rcd_torque(attitude),
        )
