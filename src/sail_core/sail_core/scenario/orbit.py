"""Scenario keys: the orbit about the Sun."""

from typing import Self

from pydantic import Field, model_validator

from sail_core.scenario.fields import KeyProblem, Number, Number3, Section


class Orbit(Section):
    """A Keplerian orbit about the Sun, which the sail's thrust does not change."""

    semi_major_axis_au: Number | None = Field(default=None, ge=0.05, le=100)
    """Without this, the Sun stands still. With it, the pressure and the RCDs' torque are given for
    1 AU, and the Sun's angles for the start."""
    eccentricity: Number = Field(default=0.0, ge=0, le=0.95)
    """0 is a circle."""
    true_anomaly_deg: Number = Field(default=0.0, ge=-360, le=360)
    """The angle from the perihelion at the start."""
    normal: Number3 = (1.0, 0.0, 0.0)
    """The Sun line turns about this vector of frame a, less its part along that line."""

    @model_validator(mode="after")
    def _has_a_plane(self) -> Self:
        if not any(self.normal):
            raise KeyProblem("has no direction", "normal")
        return self
