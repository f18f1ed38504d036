"""The true actuators, as flight code drives them with what it believes of them."""

from typing import Literal

import numpy as np

from sail_core.arrays import Floats
from sail_core.effectors.collection import Effectors, check_effectors
from sail_core.effectors.interface import Input
from sail_core.scenario.keys.wheels import Wheels
from sail_core.scenario.schema import Scenario
from sail_dynamics.misalignment import true_axes
from sail_models.vehicle.commands import full_pulse_s
from sail_models.vehicle.geometry import WheelShare

_TRAVEL_M, _LEVEL_M = 0.1, 0.01  # for a move through an input's range, and for a period at it


class Actuators:
    """Those that unload the wheels. None goes further than flight code believes that it can.

    The AMT moves steadily through a step of time. All others are one list of `inputs`, which are
    held for a step: the RCDs or the thrusters, in full pulses, and then the effectors' inputs.
    """

    def __init__(self, scenario: Scenario) -> None:
        real = scenario.plant()
        self.reach_m: Floats = np.minimum(real.amt.reach_m(), scenario.amt.reach_m())
        self.has_amt, self.rate_m_s = bool(self.reach_m.any()), np.array(real.amt.max_rate_m_s)
        self.roll: Literal["rcd", "thrusters"] | None = None
        if real.has_roll_actuator() and scenario.has_roll_actuator():
            self.roll = "thrusters" if real.thrusters.fitted else "rcd"
        self.served = np.array([self.has_amt, self.has_amt, bool(self.roll)])
        """The axes for which the AMT or a roll actuator is fitted."""
        self.full_duty = full_pulse_s(real) / real.manager_period_s
        """The part of a period that a full pulse takes."""

        check_effectors(scenario.model_copy(update={"manager": "preview"}))
        self.believed = Effectors(scenario.nominal())
        self.effectors = true = Effectors(real)
        low, high = true.clipped(self.believed.low), true.clipped(self.believed.high)
        true.low, true.high = np.minimum(low, true.rest), np.maximum(high, true.rest)

        pulsed = [Input(self.roll, -1.0, 1.0, wear="level")] if self.roll else []
        self.inputs = [*pulsed, *true.inputs]
        self.of_effectors = slice(len(pulsed), None)
        """The place of the effectors' inputs in the list."""
        self.rest: Floats = np.append(np.zeros(len(pulsed)), true.rest)
        self.ranges = np.array([one.high - one.low for one in self.inputs], float)
        self.max_rate = np.array([one.max_rate or np.inf for one in self.inputs], float)
        self.worn_by_level = np.array([one.wear == "level" for one in self.inputs], bool)

    def use_prices(self, period_s: float) -> Floats:
        """Nominal ones, in metres of the AMT, by which all inputs' ranges weigh the same."""
        prices: Floats = np.where(self.worn_by_level, _LEVEL_M / period_s, _TRAVEL_M) / self.ranges
        return prices

    def roll_on_s(self, use: Floats) -> float:
        """From the use of each input."""
        return float(use[0]) * self.full_duty if self.roll else 0.0

    def by_name(self, values: Floats) -> dict[str, float]:
        """The effectors' entries, from those of all inputs."""
        own = values[self.of_effectors].tolist()
        return dict(zip(self.effectors.input_names, own, strict=True))

    def side_ranges(self, values: Floats) -> Floats:
        """How far each of the effectors' inputs can go from rest, on the side of its value."""
        true = self.effectors
        rises = (values > true.rest) | (true.low == true.rest)
        room: Floats = np.where(rises, true.high - true.rest, true.rest - true.low)
        return room

    def range_used(self, values: Floats) -> Floats:
        """The part of `side_ranges` that these values take."""
        ranges = np.maximum(self.side_ranges(values), 1e-300)
        used: Floats = np.abs(values - self.effectors.rest) / ranges
        return used


def use_text(name: str, wear: str, use: float) -> str:
    """An input's use, in its own unit."""
    return f"a {'travel' if wear == 'travel' else 'level × s'} of {use:.3g} for {name}"


def usable_wheels(scenario: Scenario) -> Wheels:
    """The true wheels, with no more capacity or torque than flight code believes they have."""
    real, nominal = scenario.plant().wheels, scenario.wheels
    limits = {
        "max_momentum_nms": np.minimum(real.capacities(), nominal.capacities()),
        "max_torque_nm": np.minimum(real.torque_limits(), nominal.torque_limits()),
    }
    return real.model_copy(update={k: tuple(v[: real.count].tolist()) for k, v in limits.items()})


def wheel_share(wheels: Wheels, lost: int | None = None) -> Floats:
    """Turns a body momentum or torque into each wheel's."""
    return WheelShare(wheels).matrix(np.arange(4) != lost)


def wheel_fills(wheels: Wheels, share: Floats) -> Floats:
    """Turns a body momentum in parts of the least capacity into each wheel's part of its own."""
    sizes = wheels.capacities() / wheels.least_capacity()
    fills: Floats = share / sizes[:, None]
    return fills


def effectiveness(scenario: Scenario, lost: int | None = None) -> Floats:
    """Turns the body torque that flight code commands into that which the true wheels give. It is
    the identity if their axes are as believed."""
    matrix: Floats = true_axes(scenario.plant()) @ wheel_share(scenario.wheels, lost)
    return matrix


def flown_share(scenario: Scenario, lost: int | None = None) -> Floats:
    """Turns a true body momentum or torque into each wheel's. Flight code allocates by the
    believed axes and capacities, and feedback raises its command until the body has its due."""
    share: Floats = wheel_share(scenario.wheels, lost) @ np.linalg.pinv(
        effectiveness(scenario, lost), rcond=1e-6
    )
    return share
