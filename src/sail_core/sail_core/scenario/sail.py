"""Scenario keys: the sail's shape."""

from typing import Annotated, Literal

from pydantic import Field

from sail_core.scenario.fields import AnyCase, Number4, Positive, Section, Whole


class Sail(Section):
    """The membrane's shape."""

    boom_length_m: Positive = 29.5
    """The length of each of the four booms."""
    segments: Whole = Field(default=30, ge=1, le=300)
    """Mesh segments along a boom. The mesh has 4·segments² facets."""
    billow_m: Number4 = (0.15, 0.15, 0.15, 0.15)
    """The billow of the quadrants (+b1, +b2), (−b1, +b2), (−b1, −b2) and (+b1, −b2)."""
    tip_deflection_m: Number4 = (-0.5, 0.5, -0.5, 0.5)
    """The deflection along b3 of the booms +b1, +b2, −b1 and −b2."""
    tangent: Annotated[Literal["chord", "in_plane"], AnyCase] = "chord"
    """The direction of a facet's tangential force. `chord` gives the paper's table."""
