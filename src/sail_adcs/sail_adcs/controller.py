"""The 1 Hz attitude loop (the paper's "Attitude Control Law"). It sees the state without noise."""

import numpy as np

from sail_adcs.allocation import LATCH_ALL, LATCH_EACH, RELEASE, allocate, usable_wheels
from sail_core.arrays import Floats, Record, Records
from sail_core.messages import WHEEL_COMMAND
from sail_core.scenario.schema import Scenario
from sail_models.compiled import kernel
from sail_models.geometry import wheel_inverses, wheels_to_body
from sail_models.pid import pid_demand
from sail_models.reference import Reference, reference_at
from sail_models.rotations import add, angle_between, store, vector

_CONTROLLER = np.dtype(
    [
        ("gains", "f8", (3, 3)),  # proportional, derivative, integral
        ("axes", "f8", (3, 4)),
        ("inverses", "f8", (16, 4, 3)),
        ("max_momentum", "f8"),
        ("max_torque", "f8"),
        ("saturation", "i8"),
        ("last_error", "f8", 3),
        ("last_momentum_b", "f8", 3),
        ("error_integral", "f8", 3),
        ("momentum_integral_b", "f8", 3),
        ("rcd_pulse", "f8"),  # s, signed, since the last measurement
        ("command", WHEEL_COMMAND),
    ],
    align=True,
)


class AttitudeController:
    """`command` is an array of one record, which every step updates in place."""

    def __init__(self, scenario: Scenario) -> None:
        adcs, wheels = scenario.adcs, scenario.wheels
        self.legs = Reference(scenario.maneuver).legs
        self.data: Records = np.zeros(1, _CONTROLLER)
        self.command = self.data["command"]
        self.data["gains"] = [adcs.kp_nm_rad, adcs.kd_nms_rad, adcs.ki_nm_rad_s]
        self.data["axes"], self.data["inverses"] = wheels.axes(), wheel_inverses(wheels)
        self.data["max_momentum"] = wheels.max_momentum_nms
        self.data["max_torque"] = wheels.max_torque_nm
        rules = {"latch_all": LATCH_ALL, "latch_each": LATCH_EACH, "release": RELEASE}
        self.data["saturation"] = rules[adcs.saturation]

    def step(self, state: Record) -> None:
        """Answer the next state. Every second must come, once and in order."""
        control(self.data, self.legs, state)


@kernel
def control(data: Records, legs: Floats, state: Record) -> None:
    pid = data[0]
    command, gains = pid["command"], pid["gains"]
    attitude, momentum = vector(state["attitude"]), state["wheel_momentum"]
    reference, reference_rate_b = reference_at(legs, float(state["time_s"]))
    error = add(attitude, reference, -1.0)
    rate_error = add(vector(state["rate_b"]), reference_rate_b, -1.0)
    momentum_b = wheels_to_body(pid["axes"], momentum)

    for i in range(3):
        if state["time_s"] > 0:
            pid["error_integral"][i] += (pid["last_error"][i] + error[i]) / 2
            pid["momentum_integral_b"][i] += (pid["last_momentum_b"][i] + momentum_b[i]) / 2
    store(pid["last_error"], error)
    store(pid["last_momentum_b"], momentum_b)
    pid["rcd_pulse"] += state["rcd_duty"]

    demand_b = pid_demand(gains, error, rate_error, vector(pid["error_integral"]))

    # Allocate the momentum wanted a second from now, not its rate. A wheel at its limit then
    # leaves it as soon as the demand allows, and the share returns to the minimum norm.
    torque, working = command["wheel_torque"], 0
    for i in range(4):
        torque[i] = momentum[i]
        working |= (state["wheel_ok"][i] != 0) << i
    axes, inverses, limit = pid["axes"], pid["inverses"], pid["max_momentum"]
    free = usable_wheels(axes, inverses, limit, working, pid["saturation"], momentum)
    allocate(axes, inverses, limit, free, add(momentum_b, demand_b, 1.0), torque)
    largest = 0.0
    for i in range(4):
        torque[i] -= momentum[i]
        largest = max(largest, abs(torque[i]))
    if largest > pid["max_torque"]:  # scale all four, to keep the torque's direction
        for i in range(4):
            torque[i] *= pid["max_torque"] / largest

    command["time_s"] = state["time_s"]
    store(command["reference_attitude"], reference)
    command["pointing_error"] = angle_between(attitude, reference)
