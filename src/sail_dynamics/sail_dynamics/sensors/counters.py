"""The wheels' tachometers and the AMT's encoders, which read in whole steps."""

import numpy as np

from sail_core.arrays import Floats, Struct
from sail_core.messages import ENCODERS, TACHOMETERS, PlantState, SensorReadings
from sail_core.scenario.schema import Scenario
from sail_models.compiled import kernel


class Counters(Struct):
    tachometer_step: float
    encoder_step: float


def build_counters(real: Scenario) -> Counters:
    return Counters.new(
        tachometer_step=real.wheels.tachometer_step_nms, encoder_step=real.amt.encoder_step_m
    )


@kernel
def read_counters(
    counters: Counters, state: PlantState, amt_motors: Floats, readings: SensorReadings
) -> None:
    _count(state.wheel_momentum, counters.tachometer_step, readings.wheel_momentum)
    _count(amt_motors, counters.encoder_step, readings.amt_position)
    readings.valid[TACHOMETERS] = readings.valid[ENCODERS] = 1


@kernel
def _count(values: Floats, step: float, out: Floats) -> None:
    for i in range(len(values)):
        out[i] = step * np.rint(values[i] / step) if step > 1e-300 else values[i]
