"""The measurement that goes to the filter (the paper's "Measurement Model")."""

import numpy as np

from sail_adcs.controller import AttitudeController
from sail_core.arrays import Flags, Floats
from sail_core.messages import Measurement, PlantState
from sail_core.scenario.faults import SIGNALS
from sail_core.scenario.schema import Scenario
from sail_models.tuning import tuned

_BLOCK = 64  # measurements' worth of noise drawn at once
_ATTITUDE, _RATE, _MOMENTUM, _INTEGRAL = range(4)
_NONE = 0.0, 0.0, 0.0


class Telemetry:
    """What the controller knows, once a period. Force and RCD torque come from the nominal sail.

    Where the controller reads the true state, the paper's noise and the sensors' faults enter here.
    Where it reads sensors, they have entered already, and only faults of the integral are left.
    """

    def __init__(self, scenario: Scenario, controller: AttitudeController) -> None:
        sensors = tuned(scenario).sensors
        self._loop, self._light = controller.adcs.loop[0], controller.light
        self._navigation, self._reach = self._loop.navigation, np.array(scenario.amt.max_position_m)
        self._on_truth = scenario.adcs.feedback == "truth"
        self._faults = [f for f in scenario.faults if f.kind.startswith("measurement")]
        self._spoilt = slice(None) if self._on_truth else slice(_INTEGRAL, None)
        self._sigma = np.append(sensors.sigmas(), np.full(4, sensors.momentum_sigma_nms))
        self._sigma *= sensors.noise_scale
        # A stream each for attitude, rate, momentum, integral and the tachometers.
        self._streams = np.random.default_rng(scenario.seed).spawn(5)
        self._noise = np.empty((0, 16))

    def measure(self, state: PlantState) -> Measurement:
        """Measure the state, true or believed, that the controller has just answered."""
        loop, time_s, attitude = self._loop, int(state.time_s), state.attitude
        known = attitude, state.rate_b, loop.last_momentum_b, loop.error_integral
        values, amt_position = np.concatenate([*known, state.wheel_momentum]), state.amt_position
        if self._on_truth:
            values += self._next_noise()
        else:  # an encoder's last step may lie past the reach
            amt_position = np.minimum(np.maximum(amt_position, -self._reach), self._reach)
        signals, valid = values[:12].reshape(4, 3), np.ones(4, dtype=bool)
        valid[_ATTITUDE] = not loop.stars_missed
        valid[_RATE], valid[_MOMENTUM] = not self._navigation.gyro_out, not loop.tachometers_missed
        self._spoil(time_s, signals, valid)
        signals[~valid] = 0.0

        self._light.move_to(time_s)
        pulse, sun_b = float(loop.rcd_pulse), self._light.sun_b(attitude)
        loop.rcd_pulse, loop.stars_missed, loop.tachometers_missed = 0.0, False, False
        return Measurement(
            time_s=time_s,
            attitude=signals[_ATTITUDE],
            rate_b=signals[_RATE],
            momentum_b=signals[_MOMENTUM],
            error_integral=signals[_INTEGRAL],
            valid=valid,
            wheel_momentum=values[12:],
            wheel_ok=state.wheel_ok != 0,
            momentum_integral_b=loop.momentum_integral_b.copy(),
            amt_position=amt_position.copy(),
            rcd_pulse=pulse,
            srp_force_b=self._light.loads_from(sun_b)[0],
            rcd_torque=self._light.rcd_torque_from(sun_b),
        )

    def _next_noise(self) -> Floats:
        if not len(self._noise):
            sizes = zip(self._streams, (3, 3, 3, 3, 4), strict=True)
            drawn = [rng.standard_normal((_BLOCK, size)) for rng, size in sizes]
            self._noise = self._sigma * np.hstack(drawn)
        noise: Floats = self._noise[0]
        self._noise = self._noise[1:]
        return noise

    def _spoil(self, time_s: int, signals: Floats, valid: Flags) -> None:
        ours = self._spoilt
        for fault in self._faults:
            if fault.active(time_s) and fault.kind == "measurement_dropout":
                valid[ours] &= [fault.signal not in (None, signal) for signal in SIGNALS[ours]]
            elif fault.active(time_s):
                angles = np.radians([fault.attitude_deg or _NONE, fault.rate_deg_s or _NONE])
                biases = [*angles, fault.momentum_nms or _NONE, fault.integral_rad_s or _NONE]
                signals[ours] += biases[ours]
