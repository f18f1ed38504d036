"""Faults of the actuators and of the disturbance, as a table that the plant's kernel reads."""

import numpy as np

from sail_core.arrays import Floats, Record, Vector
from sail_core.scenario.faults import Fault
from sail_models.compiled import kernel
from sail_models.rotations import add

_WHEEL, _AMT, _RCD, _TORQUE = range(4)


def fault_table(faults: tuple[Fault, ...]) -> Floats:
    """A row for each fault of the plant: start, end, kind and three values."""
    rows = []
    for fault in faults:
        entry = {
            "wheel_failure": (_WHEEL, (fault.wheel or 0) - 1, 0, 0),
            "amt_stuck": (_AMT, (fault.axis or 0) - 1, 0, 0),
            "rcd_stuck_on": (_RCD, fault.direction or 1, 0, 0),
            "rcd_stuck_off": (_RCD, 0, 0, 0),
            "torque_step": (_TORQUE, *(fault.torque_nm or ())),
        }.get(fault.kind)
        if entry:
            rows.append((fault.start_s, fault.end_s or np.inf, *entry))
    return np.array(rows, dtype=float).reshape(-1, 6)


@kernel
def apply_faults(table: Floats, actuators: Record, state: Record) -> Vector:
    """Set what is broken at the state's time, and give the torque that faults add."""
    state["wheel_ok"][:] = 1
    actuators["amt_stuck"][:] = 0.0
    actuators["rcd_stuck"] = 0.0
    torque_b = 0.0, 0.0, 0.0
    for row in range(len(table)):
        if not table[row, 0] <= state["time_s"] < table[row, 1]:
            continue
        kind, value = table[row, 2], table[row, 3]
        if kind == _WHEEL:
            state["wheel_ok"][int(value)] = 0
        elif kind == _AMT:
            actuators["amt_stuck"][int(value)] = 1.0
        elif kind == _RCD:
            actuators["rcd_stuck"], actuators["rcd_stuck_at"] = 1.0, value
        else:
            torque_b = add(torque_b, (value, table[row, 4], table[row, 5]), 1.0)
    return torque_b
