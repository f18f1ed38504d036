"""Room for the messages of each second, which a kernel fills."""

from typing import NamedTuple

import numpy as np

from sail_analysis.batch import Batch
from sail_core.arrays import Records, Struct
from sail_core.messages import PlantState, SensorReadings, SrpTruth, WheelCommand
from sail_models.compiled import Boxed, boxed, kernel


class Filled(Struct):
    states: int
    truths: int


class Tape(NamedTuple):
    filled: Boxed[Filled]
    states: Records
    commands: Records
    truths: Records
    readings: Records
    """Empty unless the ADCS reads sensors."""


def blank_tape(length_s: int, senses: bool) -> tuple[Tape, Batch]:
    """A tape, and the batch that it will be cut into."""
    kinds = PlantState, WheelCommand, SrpTruth
    states, commands, truths = (np.empty(length_s, kind.dtype) for kind in kinds)
    readings = np.empty(length_s * senses, SensorReadings.dtype)
    tape = Tape(boxed(Filled.new()), states, commands, truths, readings)
    return tape, Batch(states, commands, truths)


def cut_tape(tape: Tape, batch: Batch) -> Batch:
    seconds = tape.filled[0].states
    batch.states, batch.wheel_commands = tape.states[:seconds], tape.commands[:seconds]
    batch.truths, batch.sensors = tape.truths[: tape.filled[0].truths], tape.readings[:seconds]
    return batch


@kernel
def record(
    tape: Tape, state: PlantState, truth: SrpTruth, readings: SensorReadings, command: WheelCommand
) -> None:
    filled = tape.filled[0]
    tape.states[filled.states], tape.commands[filled.states] = state, command
    if len(tape.readings):
        tape.readings[filled.states] = readings
    filled.states += 1
    if truth.time_s == state.time_s:
        tape.truths[filled.truths] = truth
        filled.truths += 1
