"""Scenario keys: the vehicle's bodies and actuators. `truth` may override any of them."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from sail_core.arrays import Floats
from sail_core.scenario.fields import (
    Fraction,
    KeyProblem,
    NonNegative,
    Number,
    Number4,
    Positive,
    Positive2,
    Positive3,
    Section,
)


class Vehicle(Section):
    """Two rigid bodies, the bus and the sail, joined by the AMT."""

    bus_mass_kg: Positive = 55.5
    """The bus's mass."""
    sail_mass_kg: Positive = 55.5
    """The sail's mass, with its booms."""
    bus_inertia_kg_m2: Positive3 = (4.01, 4.01, 6.07)
    """The bus's principal inertias, about its own centre."""
    sail_inertia_kg_m2: Positive3 = (8049.8, 8049.8, 16099.6)
    """The sail's principal inertias, about its own centre."""
    inertia_scale: Positive = 1.0
    """A factor on both inertias."""
    sail_offset_m: Number = 0.47
    """The sail's centre from the bus's, along b3."""


class Wheels(Section):
    """Four reaction wheels, with their axes on a cone about b3."""

    cone_deg: Number = Field(default=60.0, gt=0, lt=90)
    """The angle of each axis from b3."""
    azimuth_deg: Number4 = (45.0, 135.0, 225.0, 315.0)
    """The angle of each axis about b3, from b1."""
    max_momentum_nms: Positive = 1.0
    """Each wheel's capacity, in both directions."""
    max_torque_nm: Positive = 0.1
    """Each wheel's greatest torque. The paper has no such limit."""
    initial_momentum_nms: Number4 = (0.0, 0.0, 0.0, 0.0)
    """Each wheel's momentum at the start."""
    coulomb_friction_nm: NonNegative = 0.0
    """The friction that does not depend on speed. A wheel at rest sticks under a smaller torque."""
    viscous_friction_nm_nms: Fraction = 0.0
    """The friction for each N·m·s that a wheel holds."""
    friction_error: Fraction = 0.0
    """Each wheel's true friction is this part more or less than the two above, by the seed."""
    misalignment_deg: Number = Field(default=0.0, ge=0, le=30)
    """Each wheel's true axis is this far from the stated one, in a direction drawn by the seed."""
    tachometer_step_nms: NonNegative = 0.0
    """The step of a tachometer's reading."""

    def axes(self) -> Floats:
        """The spin axes as columns (the paper's M34)."""
        cone, azimuth = np.radians(self.cone_deg), np.radians(self.azimuth_deg)
        ring = np.sin(cone) * np.array([np.cos(azimuth), np.sin(azimuth)])
        return np.vstack([ring, np.full(4, np.cos(cone))])

    @model_validator(mode="after")
    def _span_three_axes(self) -> Self:
        if np.linalg.matrix_rank(self.axes(), tol=1e-6) < 3:
            raise KeyProblem("the wheels' axes lie in one plane", "azimuth_deg", "cone_deg")
        return self

    @model_validator(mode="after")
    def _begin_within_capacity(self) -> Self:
        if max(map(abs, self.initial_momentum_nms)) > self.max_momentum_nms:
            message = f"a wheel begins above its capacity of {self.max_momentum_nms:g} N·m·s"
            raise KeyProblem(message, "initial_momentum_nms", "max_momentum_nms")
        return self


class Amt(Section):
    """The active mass translator."""

    max_position_m: Positive2 = (0.29, 0.29)
    """Its reach from the centre, along b1 and b2."""
    max_rate_m_s: Positive2 = (0.0005, 0.0005)
    """The speed at which each axis moves."""
    backlash_m: NonNegative = 0.0
    """How far a motor turns back before the sail follows it."""
    encoder_step_m: NonNegative = 0.0
    """The step of an encoder's reading. The encoders are on the motors."""


class Rcd(Section):
    """The reflectivity control devices. Their torque follows the squared cosine of incidence."""

    torque_nm: Positive = 6.525e-5
    """The roll torque while on, at `reference_sia_deg`."""
    reference_sia_deg: Number = Field(default=17.0, ge=0, lt=90)
    """The sun incidence angle at which `torque_nm` holds."""
