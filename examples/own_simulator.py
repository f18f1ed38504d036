"""Fly the flight software from a loop of your own: `python examples/own_simulator.py`."""

import numpy as np
from scipy.spatial.transform import Rotation

from sail_core import Sensors, load_scenario
from sail_engine import FlightSoftware

scenario = load_scenario("hold_0", {"hardware": "typical", "manager": "mpc"})
software = FlightSoftware(scenario)

inertia, axes = np.array([8060.0, 8060.0, 16106.0]), scenario.wheels.axes()
q, w, h, r = Rotation.identity(), np.zeros(3), np.zeros(4), np.zeros(2)
for t in range(3000):
    answer = software.step(
        Sensors(time_s=t, attitude_xyzw=q.as_quat(), rate_b=w, wheel_momentum=h, amt_position=r)
    )
    # One second of a very simple vehicle. Your simulator goes here.
    r = r + np.clip(answer.amt_target - r, -5e-4, 5e-4)
    sunlight = np.array([2e-4 + 0.00667 * r[1], -1.4e-3 - 0.00667 * r[0], 0.0])
    rcds = np.array([0.0, 0.0, 6.5e-5 * answer.rcd_duty])
    h = h + answer.wheel_torque
    w = w + (sunlight + rcds - axes @ answer.wheel_torque) / inertia
    q = q * Rotation.from_rotvec(w)

print(f"pointing error {np.degrees(q.magnitude()):.4f}°")
print(f"fullest wheel {abs(h).max():.3f} N·m·s")
print(f"AMT at {r[0]:.3f} m, {r[1]:.3f} m")
