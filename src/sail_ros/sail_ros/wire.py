"""Messages to and from CDR, the bytes that DDS carries and bags hold. Imports no ROS."""

import struct
from collections.abc import Sequence
from dataclasses import fields
from functools import cache
from typing import Any, TypeVar

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from sail_core.arrays import Records
from sail_core.messages import Diagnostic
from sail_core.resources import message_dir

M = TypeVar("M")

HEADER = b"\x00\x01\x00\x00"
"""Plain CDR, little-endian."""

_STAMP = struct.Struct("<4xiI")
_TIME = "builtin_interfaces/msg/Time"


@cache
def typestore() -> Typestore:
    """The standard Jazzy types, and ours."""
    store = get_typestore(Stores.ROS2_JAZZY)
    types = {}
    for path in sorted(message_dir().glob("*.msg")):
        types.update(get_types_from_msg(path.read_text("utf-8"), f"sail_msgs/msg/{path.stem}"))
    store.register(types)
    return store


def stamp_of(data: bytes) -> tuple[int, int]:
    """Seconds and nanoseconds. Every recorded message begins with its stamp."""
    seconds, nanoseconds = _STAMP.unpack_from(data)
    return seconds, nanoseconds


def encode_clock(time_s: int) -> bytes:
    return HEADER + struct.pack("<iI", time_s, 0)


def encode_records(records: Records) -> list[bytes]:
    """One message for each record."""
    data, size = records.tobytes(), records.itemsize
    return [HEADER + data[start : start + size] for start in range(0, len(data), size)]


def decode_records(dtype: np.dtype[Any], messages: Sequence[bytes]) -> Records:
    """One record for each message."""
    end = len(HEADER) + dtype.itemsize
    return np.frombuffer(bytearray().join(data[len(HEADER) : end] for data in messages), dtype)


def encode(message: Any) -> bytes:
    """Encode any dataclass of `sail_core.messages`."""
    store = typestore()
    types: dict[str, Any] = store.types
    stamp = types[_TIME](message.time_s, 0)
    if isinstance(message, Diagnostic):
        name = "diagnostic_msgs/msg/DiagnosticArray"
        values = [types["diagnostic_msgs/msg/KeyValue"](*item) for item in message.values.items()]
        status = types["diagnostic_msgs/msg/DiagnosticStatus"](
            message.level, message.name, message.message, "sail", values
        )
        built = types[name](types["std_msgs/msg/Header"](stamp, ""), [status])
    else:
        name = f"sail_msgs/msg/{type(message).__name__}"
        body = {field.name: getattr(message, field.name) for field in fields(message)[1:]}
        built = types[name](stamp=stamp, **body)
    return bytes(store.serialize_cdr(built, name))


def decode(kind: type[M], data: bytes) -> M:
    """Decode into a dataclass of `sail_core.messages`, other than `Diagnostic`."""
    name = f"sail_msgs/msg/{kind.__name__}"
    store = typestore()
    message: Any = store.deserialize_cdr(data, name)
    values = [getattr(message, field) for field, _ in store.fielddefs[name][1][1:]]
    build: Any = kind
    # Copies are writable and aligned, like the arrays that the direct engine hands over.
    copies = (value.copy() if isinstance(value, np.ndarray) else value for value in values)
    decoded: M = build(message.stamp.sec, *copies)
    return decoded
