"""A small momentum manager: cancel the estimated torque, and drain the wheels."""

import numpy as np

from sail_core import Command, Estimate, Scenario


class Drain:
    def __init__(self, scenario: Scenario) -> None:
        vehicle = scenario.vehicle
        self.lever = vehicle.bus_mass_kg / (vehicle.bus_mass_kg + vehicle.sail_mass_kg)
        self.reach = np.array(scenario.amt.max_position_m)
        self.period_s = scenario.manager_period_s
        self.drain_s = float(str(scenario.manager_options.get("drain_s", 800)))

    def step(self, estimate: Estimate) -> Command:
        # The wheels take up whatever torque is left on the body, so ask for the opposite.
        torque_b = -estimate.disturbance_b - estimate.momentum_b / self.drain_s

        # With the sail's centre at (x, y), its thrust gives a torque of lever·thrust·(y, −x).
        thrust = self.lever * estimate.srp_force_b[2]
        position = np.array([-torque_b[1], torque_b[0]]) / thrust

        roll = estimate.momentum_b[2]
        pulse = -np.sign(roll) * self.period_s if abs(roll) > 0.3 else 0.0
        return Command(np.clip(position, -self.reach, self.reach), pulse)
