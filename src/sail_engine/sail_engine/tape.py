"""Room for the messages of each second, which a kernel fills."""

from typing import NamedTuple

import numpy as np

from sail_analysis.batch import Batch
from sail_core.arrays import Records, Struct
from sail_core.messages import PlantState, SrpTruth, WheelCommand
from sail_models.compiled import kernel


class Filled(Struct):
    states: int
    truths: int


class Tape(NamedTuple):
    filled: Filled
    states: Records
    commands: Records
    truths: Records


def blank_tape(length_s: int) -> tuple[Tape, Batch]:
    """A tape, and the batch that it will be cut into."""
    arrays = [np.empty(length_s, kind.dtype) for kind in (PlantState, WheelCommand, SrpTruth)]
    return Tape(Filled.new(), *arrays), Batch(arrays[0], arrays[1], arrays[2])


def cut_tape(tape: Tape, batch: Batch) -> Batch:
    seconds = tape.filled.states
    batch.states, batch.wheel_commands = tape.states[:seconds], tape.commands[:seconds]
    batch.truths = tape.truths[: tape.filled.truths]
    return batch


@kernel
def is_full(tape: Tape) -> bool:
    return tape.filled.states == len(tape.states)


@kernel
def record(tape: Tape, state: PlantState, truth: SrpTruth, command: WheelCommand) -> None:
    filled = tape.filled
    tape.states[filled.states], tape.commands[filled.states] = state, command
    filled.states += 1
    if truth.time_s == state.time_s:
        tape.truths[filled.truths] = truth
        filled.truths += 1
