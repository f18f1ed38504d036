"""The vehicle as it really is, stepped one second at a time."""

from math import copysign, degrees, isfinite, radians

import numpy as np

from sail_core.arrays import Floats, Record, Records
from sail_core.errors import RunError, Status
from sail_core.messages import PLANT_STATE, SRP_TRUTH, MomentumCommand, RunResult
from sail_core.scenario.schema import Scenario
from sail_dynamics.actuators import ACTUATORS, amt_move, rcd_duty, wheel_after
from sail_dynamics.faults import apply_faults, fault_table
from sail_models.compiled import kernel
from sail_models.geometry import MASSES, mass_properties, wheels_to_body
from sail_models.rigid_bodies import Drive, integrate, rate_of
from sail_models.rotations import add, dot, store, to_body, vector
from sail_models.srp import SUNLIGHT, Sunlight, rcd_torque, srp_loads, sun_angles

FLYING, COMPLETED, ATTITUDE_LOST, RUNAWAY, CHATTER = range(5)

_MAX_RATE = 0.5  # rad/s, beyond which steps of a second cannot follow the motion
_MAX_REVERSALS = 20  # seconds in a row of full wheel torque with alternating sign

_PLANT = np.dtype(
    [
        ("masses", MASSES),
        ("light", SUNLIGHT),
        ("actuators", ACTUATORS),
        ("axes", "f8", (3, 4)),
        ("total_momentum_b", "f8", 3),
        ("srp_torque_b", "f8", 3),
        ("fault_torque_b", "f8", 3),
        ("last_torque", "f8", 4),
        ("lost_angle", "f8"),
        ("reversals", "i8"),
        ("srp_period_s", "i8"),
        ("duration_s", "i8"),
        ("truth", SRP_TRUTH),
        ("state", PLANT_STATE),
    ],
    align=True,
)


class Plant:
    """`state` and `truth` are arrays of one record, which every step updates in place."""

    def __init__(self, scenario: Scenario) -> None:
        real = scenario.plant()
        light = Sunlight(real)
        self.mesh, self.faults = light.facets, fault_table(scenario.faults)
        self.data: Records = np.zeros(1, _PLANT)
        self.state, self.truth = self.data["state"], self.data["truth"]
        self._actuators = self.data["actuators"]
        self._reach = np.array(real.amt.max_position_m)
        self._period_s = scenario.manager_period_s

        self.data["masses"], self.data["light"] = mass_properties(real.vehicle), light.constants
        self.data["axes"] = real.wheels.axes()
        self.data["lost_angle"] = radians(scenario.metrics.attitude_lost_deg)
        self.data["srp_period_s"], self.data["duration_s"] = real.srp.period_s, real.duration_s
        self._actuators["max_momentum"] = real.wheels.max_momentum_nms
        self._actuators["max_torque"] = real.wheels.max_torque_nm
        self._actuators["amt_speed"] = real.amt.max_rate_m_s
        self.state["attitude"] = np.radians(scenario.maneuver.initial_deg)
        _refresh(self.data, self.mesh, self.faults)

    @property
    def time_s(self) -> int:
        return int(self.state["time_s"][0])

    def command(self, command: MomentumCommand) -> None:
        """Take a manager's command for the coming period, clipped to the hardware."""
        position, pulse = command.amt_position, command.rcd_pulse
        if not (np.isfinite(position).all() and isfinite(pulse)):
            raise RunError(
                f"refused the momentum command at {self.time_s} s: it is not finite "
                f"(amt_position {position.tolist()}, rcd_pulse {pulse})"
            )
        if (np.abs(position) > self._reach).any() or abs(pulse) > self._period_s:
            self.state["clipped_commands"] += 1
            position = np.clip(position, -self._reach, self._reach)
            pulse = min(max(pulse, -self._period_s), self._period_s)
        self._actuators["amt_target"], self._actuators["pulse_left"] = position, pulse

    def hold(self) -> None:
        """With no command for the coming period: stop the AMT and leave the RCDs off."""
        self._actuators["amt_target"] = self.state["amt_position"]
        self._actuators["pulse_left"] = 0.0

    def advance(self, wheel_command: Record) -> int:
        """Fly one second. Gives `FLYING`, or why the simulation cannot."""
        return advance(self.data, self.mesh, self.faults, wheel_command)

    def judge(self, wheel_command: Record) -> int:
        """`FLYING`, or why the run ends at this state."""
        return judge(self.data, wheel_command)

    def result(self, verdict: int) -> RunResult:
        """The run's result, for any verdict but `FLYING`."""
        now, limit = self.time_s, degrees(self.data["lost_angle"][0])
        blew_up = f"the simulation blew up at {now} s: %s; check the inertias and the ADCS gains"
        status, reason = {
            COMPLETED: (Status.COMPLETED, ""),
            ATTITUDE_LOST: (Status.ATTITUDE_LOST, f"pointing error reached {limit:g}° at {now} s"),
            RUNAWAY: (Status.FAILED, blew_up % "the motion is too fast for steps of a second"),
            CHATTER: (Status.FAILED, blew_up % "the attitude loop is unstable at 1 Hz"),
        }[verdict]
        return RunResult(now, status, reason)


@kernel
def _refresh(data: Records, mesh: Floats, faults: Floats) -> None:
    """Bring the faults and, when it is due, the sunlight up to the state's time."""
    plant = data[0]
    state, truth, light = plant["state"], plant["truth"], plant["light"]
    fault_torque_b = apply_faults(faults, plant["actuators"], state)
    store(plant["fault_torque_b"], fault_torque_b)
    if state["time_s"] % plant["srp_period_s"] == 0:
        sun_b = to_body(vector(state["attitude"]), vector(light["sun_a"]))
        force_b, torque_b = srp_loads(light, mesh, sun_b)
        store(plant["srp_torque_b"], torque_b)
        truth["time_s"] = state["time_s"]
        store(truth["force_b"], force_b)
        store(truth["disturbance_b"], add(torque_b, fault_torque_b, 1.0))
        truth["rcd_torque"] = rcd_torque(light, sun_b)
        truth["sun_incidence"], truth["sun_clock"] = sun_angles(sun_b)


@kernel
def _turn_wheels(plant: Record, torque: Floats) -> None:
    momentum = plant["state"]["wheel_momentum"]
    for i in range(4):
        if plant["state"]["wheel_ok"][i]:
            momentum[i] = wheel_after(plant["actuators"], momentum[i], torque[i])


@kernel
def advance(data: Records, mesh: Floats, faults: Floats, wheel_command: Record) -> int:
    """Fly one second, in pieces that end where an AMT axis arrives or the RCDs switch off."""
    plant = data[0]
    state, truth, masses = plant["state"], plant["truth"], plant["masses"]
    wheels_b = wheels_to_body(plant["axes"], state["wheel_momentum"])
    _turn_wheels(plant, wheel_command["wheel_torque"])
    wheels_after_b = wheels_to_body(plant["axes"], state["wheel_momentum"])
    wheels_rate_b = add(wheels_after_b, wheels_b, -1.0)

    x, y = state["amt_position"][0], state["amt_position"][1]
    x_rate, x_stop, x_after = amt_move(plant["actuators"], 0, x)
    y_rate, y_stop, y_after = amt_move(plant["actuators"], 1, y)
    duty = rcd_duty(plant["actuators"], state)
    disturbance_b = add(vector(plant["srp_torque_b"]), vector(plant["fault_torque_b"]), 1.0)
    rcd_b = 0.0, 0.0, copysign(truth["rcd_torque"], duty)

    attitude, total_b = vector(state["attitude"]), vector(plant["total_momentum_b"])
    now = 0.0
    while now < 1.0:
        until = 1.0
        for switch in (x_stop, y_stop, abs(duty)):
            if now < switch < until:
                until = switch
        drive = Drive(
            (x + x_rate * min(now, x_stop), y + y_rate * min(now, y_stop), masses["offset"]),
            (x_rate * (now < x_stop), y_rate * (now < y_stop), 0.0),
            add(wheels_b, wheels_rate_b, now),
            wheels_rate_b,
            vector(truth["force_b"]),
            add(disturbance_b, rcd_b, 1.0 * (now < abs(duty))),
        )
        attitude, total_b = integrate(masses, drive, until - now, attitude, total_b)
        now = until

    r_rate = x_rate * (x_stop > 1.0), y_rate * (y_stop > 1.0), 0.0
    rate_b = rate_of(masses, total_b, (x_after, y_after, masses["offset"]), r_rate, wheels_after_b)
    if not (dot(rate_b, rate_b) < _MAX_RATE**2 and isfinite(dot(attitude, attitude))):
        return RUNAWAY

    state["time_s"] += 1
    store(state["attitude"], attitude)
    store(state["rate_b"], rate_b)
    store(plant["total_momentum_b"], total_b)
    state["amt_position"][0], state["amt_position"][1] = x_after, y_after
    state["amt_travel"][0] += abs(x_after - x)
    state["amt_travel"][1] += abs(y_after - y)
    _refresh(data, mesh, faults)
    return FLYING


@kernel
def judge(data: Records, wheel_command: Record) -> int:
    plant, command = data[0], wheel_command
    full = min(plant["actuators"]["max_torque"], plant["actuators"]["max_momentum"]) / 2
    reversed_ = False
    for i in range(4):
        torque = command["wheel_torque"][i]
        if not isfinite(torque):
            return RUNAWAY
        reversed_ |= torque * plant["last_torque"][i] < -(full**2)
        plant["last_torque"][i] = torque
    plant["reversals"] = plant["reversals"] + 1 if reversed_ else 0
    lost = command["pointing_error"] >= plant["lost_angle"]
    if plant["reversals"] >= (1 if lost else _MAX_REVERSALS):
        return CHATTER
    if lost:
        return ATTITUDE_LOST
    return COMPLETED if plant["state"]["time_s"] >= plant["duration_s"] else FLYING
