"""Quaternions as ROS and scipy write them: x, y, z, w, turning body vectors into frame a."""

from math import atan2, copysign, cos, sin, sqrt, tau
from typing import TypeAlias

from sail_core.arrays import Floats, Vector
from sail_models.compiled import kernel
from sail_models.rotations import half_angles
from sail_models.vectors import cross, dot, plus, times

Quaternion: TypeAlias = tuple[float, float, float, float]


@kernel
def quaternion(values: Floats) -> Quaternion:
    return values[0], values[1], values[2], values[3]


@kernel
def store_quaternion(target: Floats, q: Quaternion) -> None:
    target[0], target[1], target[2], target[3] = q


@kernel
def from_euler(attitude: Vector) -> Quaternion:
    w, (x, y, z) = half_angles(attitude)
    return x, y, z, w


@kernel
def to_euler(q: Quaternion, near: Vector) -> Vector:
    """3-2-1 Euler angles, with yaw and roll each within half a turn of `near`."""
    x, y, z, w = q
    c23, c33 = 2 * (y * z + w * x), w * w - x * x - y * y + z * z
    yaw = atan2(c23, c33)
    pitch = atan2(2 * (w * y - x * z), sqrt(c23 * c23 + c33 * c33))
    roll = atan2(2 * (x * y + w * z), w * w + x * x - y * y - z * z)
    return _beside(yaw, near[0]), pitch, _beside(roll, near[2])


@kernel
def turned(q: Quaternion, rotation_b: Vector) -> Quaternion:
    """The attitude after a rotation, given as a vector in the body frame (rad)."""
    angle = sqrt(dot(rotation_b, rotation_b))
    x, y, z = times(sin(angle / 2) / angle if angle > 0.0 else 0.5, rotation_b)
    x, y, z, w = product(q, (x, y, z, cos(angle / 2)))
    size = sqrt(x * x + y * y + z * z + w * w)
    return x / size, y / size, z / size, w / size


@kernel
def rotation_to(origin: Quaternion, goal: Quaternion) -> Vector:
    """The inverse of `turned`: the short way round, whatever the quaternions' signs."""
    x, y, z, w = product((-origin[0], -origin[1], -origin[2], origin[3]), goal)
    sine = sqrt(x * x + y * y + z * z)
    return times(copysign(2 * atan2(sine, abs(w)) / sine if sine > 0.0 else 2.0, w), (x, y, z))


@kernel
def product(p: Quaternion, q: Quaternion) -> Quaternion:
    u, v = (p[0], p[1], p[2]), (q[0], q[1], q[2])
    x, y, z = plus(plus(times(p[3], v), times(q[3], u)), cross(u, v))
    return x, y, z, p[3] * q[3] - dot(u, v)


@kernel
def _beside(angle: float, near: float) -> float:
    return angle + tau * ((near - angle + tau / 2) // tau)
