"""The parts of the ADCS that real hardware needs."""

import numpy as np
import pytest
from scipy.signal import butter, lfilter
from scipy.spatial.transform import Rotation

from sail_adcs.controller import AttitudeController
from sail_adcs.rolloff import build_rolloff, roll_off
from sail_core import load_scenario
from sail_core.messages import SensorReadings

ARCSEC = np.radians(1 / 3600)


def at_rest(seconds, bias=lambda t: 0.0, fix=lambda t: 0.0):
    """The attitude that the ADCS believes (″), while the body stands still. `fix` may be None."""
    controller = AttitudeController(load_scenario("hold_0", {"hardware": "typical"}))
    rng, believed = np.random.default_rng(0), []
    for t in range(seconds):
        seen = (fix(t) or 0.0) + rng.normal(0, (6.7, 6.7, 45))
        readings = SensorReadings.new(
            time_s=t,
            attitude_xyzw=(-1) ** t * Rotation.from_rotvec(seen * ARCSEC).as_quat(),
            rate_b=(bias(t) + rng.normal(0, 1.1, 3)) * ARCSEC,
            valid=[fix(t) is not None, 1, 1, 1],
            wheel_ok=1,
        )
        controller.sense(readings)
        believed.append(controller.believed.attitude / ARCSEC)
    return np.array(believed)


def test_the_attitude_filter_learns_the_bias_and_rides_through_an_outage():
    believed = at_rest(3300, bias=lambda t: 3.0, fix=lambda t: None if t >= 3000 else 0.0)
    assert believed[1000:3000].std(axis=0) == pytest.approx([2.7, 2.7, 7], rel=0.3)
    assert np.abs(believed[-1]).max() < 90  # the bias alone would give 900″


def test_it_follows_a_bias_that_jumps_far_past_its_data_sheet():
    believed = at_rest(3000, bias=lambda t: 20.0 * (t > 1000))
    assert (np.abs(believed[2500:].mean(axis=0)) < (3, 3, 10)).all()


def test_it_drops_a_wild_fix_but_accepts_one_that_lasts():
    believed = at_rest(700, fix=lambda t: 3000.0 if t in (200, 300, 301) or t >= 500 else 0.0)
    assert np.abs(believed[100:500]).max() < 30
    assert believed[-1] == pytest.approx([3000] * 3, abs=100)


def test_the_roll_off_is_a_butterworth_filter():
    values, rolloff = np.random.default_rng(0).normal(size=(200, 3)), build_rolloff(0.01)
    smooth = np.array([roll_off(rolloff, tuple(value)) for value in values])
    assert smooth == pytest.approx(lfilter(*butter(2, 0.01, fs=1), values, axis=0))


def wheels_under(motor, seconds):
    """On the reference in the sunlight, where the feedforward asks for a steady torque."""
    scenario = load_scenario("hold_0", {"hardware": "typical"})
    controller, momentum = AttitudeController(scenario), np.array([0.05, 0.05, -0.05, -0.05])
    rows = []
    for t in range(seconds):
        keys = {
            "attitude_xyzw": (0, 0, 0, 1),
            "wheel_momentum": momentum,
            "valid": 1,
            "wheel_ok": 1,
        }
        controller.sense(SensorReadings.new(time_s=t, **keys))
        rows.append([*scenario.wheels.axes() @ momentum, *controller.believed.wheel_ok])
        momentum = momentum + motor(t, controller.command.wheel_torque, momentum)
    force_b, torque_b = controller.light.loads(np.zeros(3))
    outside_b = torque_b + np.cross((0, 0, 0.47 / 2), force_b)
    rows = np.array(rows)
    return rows[:, :3] - rows[0, :3] - np.outer(np.arange(seconds), outside_b), rows[:, 3:]


def test_the_wheels_deliver_the_torque_through_zero_speed_with_friction_that_is_not_as_told():
    shortfall, ok = wheels_under(lambda t, u, h: u - 1.4e-3 * np.sign(h) - 5e-3 * h, 400)
    assert ok.all()
    assert np.abs(shortfall).max() < 0.01
    assert np.abs(shortfall[-1]).max() < 2e-4  # of 0.57 N·m·s


def test_a_wheel_that_fails_in_silence_is_set_aside_and_taken_back():
    def motor(t, torque, momentum):
        return (torque - 9e-4 * np.sign(momentum)) * [1, not 100 <= t < 300, 1, 1]

    shortfall, ok = wheels_under(motor, 450)
    assert ok[:, [0, 2, 3]].all()
    assert ok[[100, 200, 300, 449], 1].tolist() == [1, 0, 0, 1]
    assert np.abs(shortfall[[290, 449]]).max() < 5e-3  # of 0.64 N·m·s
