"""Check what another simulator hands over, and put it into the records that kernels read."""

from math import isfinite
from typing import Any

import numpy as np

from sail_core.arrays import Floats
from sail_core.errors import InputError
from sail_core.messages import SensorReadings
from sail_core.sensors import Sensors

_SIZES = {"attitude_xyzw": 4, "rate_b": 3, "wheel_momentum": 4, "amt_position": 2}


def numbers(name: str, given: Any, size: int) -> Floats:
    """`size` finite numbers, or an `InputError` that names the field."""
    try:
        values = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: must be numbers, not {given!r:.60}") from None
    if values.size != size or values.squeeze().ndim > 1:
        got = "nothing" if given is None else values.size if values.ndim < 2 else values.shape
        raise InputError(f"{name}: has the wrong length: it needs {size} values, not {got}")
    values = values.ravel()
    if not all(map(isfinite, values.tolist())):
        raise InputError(f"{name}: must be finite, not {given if size == 1 else values.tolist()}")
    return values


def unit_quaternion(name: str, given: Any) -> Floats:
    q = numbers(name, given, 4)
    if abs((size := float(q @ q) ** 0.5) - 1.0) > 0.01:
        raise InputError(f"{name}: must be a unit quaternion, but its norm is {size:.6g}")
    unit: Floats = q / size
    return unit


def as_readings(sensors: Sensors, due_s: int, commanded_duty: float) -> SensorReadings:
    """Raises `InputError` unless these are sound readings of the second that is due."""
    if not isinstance(sensors, Sensors):
        raise InputError(f"readings must be a sail_core.Sensors, not {type(sensors).__name__}")
    (time_s,) = numbers("Sensors.time_s", sensors.time_s, 1).tolist()
    if abs(time_s - due_s) > 1e-6:
        fault = "skips a second" if time_s > due_s else "repeats a second, or goes back"
        if abs(time_s - round(time_s)) > 1e-6:
            fault = "is no whole second"
        raise InputError(
            f"Sensors.time_s: {time_s:.12g} s {fault}; {due_s} s is due, since every second "
            "must come once, from 0"
        )
    fields: dict[str, Any] = {}
    for field, size in _SIZES.items():
        if (given := getattr(sensors, field)) is not None:
            name = f"Sensors.{field} at {due_s} s"
            is_attitude = field == "attitude_xyzw"
            fields[field] = (
                unit_quaternion(name, given) if is_attitude else numbers(name, given, size)
            )
    duty = commanded_duty
    if sensors.rcd_duty is not None:
        (duty,) = numbers(f"Sensors.rcd_duty at {due_s} s", sensors.rcd_duty, 1).tolist()
        if abs(duty) > 1.0:
            raise InputError(f"Sensors.rcd_duty at {due_s} s: must be from -1 to 1, not {duty:g}")
    return SensorReadings.new(
        time_s=due_s,
        rcd_duty=duty,
        valid=[field in fields for field in _SIZES],
        wheel_ok=numbers(f"Sensors.wheel_ok at {due_s} s", sensors.wheel_ok, 4) != 0,
        **fields,
    )
