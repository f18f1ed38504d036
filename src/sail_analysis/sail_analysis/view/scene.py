"""The vehicle in 3-D. The world is frame a, in metres, with its origin at the sail's centre."""

from functools import partial
from typing import NamedTuple

import numpy as np
import viser
from viser.transforms import SO3

from sail_analysis.view.track import Moment
from sail_core.arrays import Floats
from sail_core.scenario.schema import Scenario
from sail_models.sail_shape import triangles
from sail_models.srp import Sunlight

SUN, REFERENCE, BUS = (255, 205, 60), (86, 180, 233), (230, 159, 0)
RCD_POSITIVE, RCD_NEGATIVE = (0, 200, 140), (235, 110, 190)
_MEMBRANE, _BOOM, _RCD_OFF = (170, 176, 188), (235, 235, 235), (60, 62, 70)
_BUS_M = 0.3  # it is drawn as a cube; the scenario has no shape for it
_TIPS = np.array([[1.0, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]])


class Zoom(NamedTuple):
    """How many times their true size these are drawn."""

    billow: float
    tips: float
    amt: float
    error: float


class Scene:
    def __init__(self, server: viser.ViserServer, scenario: Scenario) -> None:
        real, scene = scenario.plant(), server.scene
        self._api, self._real, self._zoom = scene, real, Zoom(0, 0, 0, 0)
        self._length = length = real.sail.boom_length_m
        self.sun_a = np.array(Sunlight(real).constants.sun_a)

        scene.set_up_direction("-z")  # the sunlit side
        server.initial_camera.up = (0.0, 0.0, -1.0)
        server.initial_camera.position = tuple(length * np.array([1.0, 1.9, -1.35]))
        server.initial_camera.look_at = (0.0, 0.0, -0.1 * length)
        server.initial_camera.fov = np.radians(50)
        self._add_sun()
        self._body = scene.add_frame("/body", show_axes=False)
        self._reference = scene.add_frame("/reference", show_axes=False)

    def show(self, moment: Moment, zoom: Zoom) -> None:
        if (zoom.billow, zoom.tips) != (self._zoom.billow, self._zoom.tips):
            self._add_sail(zoom)
        if zoom.amt != self._zoom.amt:
            self._add_bus(zoom.amt)
        self._zoom = zoom

        body = SO3.from_quaternion_xyzw(moment.attitude_xyzw)
        self._body.wxyz = body.wxyz
        self._reference.visible = moment.error_b is not None
        if moment.error_b is not None:
            self._reference.wxyz = (body @ SO3.exp(-zoom.error * moment.error_b)).wxyz
        # The AMT's position is the sail's centre from the bus.
        self._bus.position = -zoom.amt * np.append(
            moment.amt_position, self._real.vehicle.sail_offset_m
        )
        for sign, frame in self._rcds.items():
            frame.visible = bool(np.sign(moment.rcd_duty) == sign)

    def _add_sun(self) -> None:
        scene, length = self._api, self._length
        scene.configure_environment_map(None)
        scene.configure_default_lights(False)
        scene.add_light_ambient("/ambient", intensity=0.35)
        scene.add_light_directional("/sunlight", intensity=1.0, position=tuple(length * self.sun_a))
        # A low lamp: under the Sun alone, which is nearly overhead, the billow casts no shade.
        scene.add_light_directional("/lamp", intensity=2.8, position=(-length, length, -length / 4))
        at = 0.85 * length * self.sun_a
        scene.add_icosphere("/sun", 0.045 * length, SUN, position=at)
        scene.add_label(
            "/sun/name", "to the Sun", position=(0, 0, -0.06 * length), anchor="bottom-center"
        )
        self._lines("/sun_line", np.array([[at, np.zeros(3)]]), SUN, 1.5)

    def _add_sail(self, zoom: Zoom) -> None:
        scene, sail = self._api, self._real.sail
        magnified = {
            "billow_m": tuple(zoom.billow * height for height in sail.billow_m),
            "tip_deflection_m": tuple(zoom.tips * height for height in sail.tip_deflection_m),
        }
        vertices = triangles(sail.model_copy(update=magnified)).reshape(-1, 3)
        mesh = partial(
            scene.add_mesh_simple,
            vertices=vertices,
            faces=np.arange(len(vertices)).reshape(-1, 3),
            side="double",
            cast_shadow=False,
            receive_shadow=False,
        )
        mesh("/body/sail", color=_MEMBRANE, flat_shading=True)
        mesh("/body/facets", color=_RCD_OFF, wireframe=True, opacity=0.25)

        tips = vertices[np.argmax(vertices[:, :2] @ _TIPS[:, :2].T, axis=0)]
        self._lines("/body/booms", np.stack([0 * tips, tips], axis=1), _BOOM, 3.0)
        self._lines("/reference/outline", _loop(tips), REFERENCE, 2.0)
        for name, tip in zip(("b1", "b2"), tips, strict=False):
            scene.add_label(f"/body/{name}", name, position=1.1 * tip, anchor="center-center")
        self._add_rcds(tips)

    def _add_rcds(self, tips: Floats) -> None:
        """The model gives them no place. They are drawn at the tips, with their torque's way."""
        scene, length = self._api, self._length
        self._rcds: dict[int, viser.FrameHandle] = {}
        for sign, colour in ((1, RCD_POSITIVE), (-1, RCD_NEGATIVE), (0, _RCD_OFF)):
            name = f"/body/rcds{sign}"
            self._rcds[sign] = scene.add_frame(name, show_axes=False, visible=False)
            size = (0.05 * length, 0.05 * length, 0.01 * length)
            for number, tip in enumerate(tips):
                scene.add_box(f"{name}/{number}", colour, size, material="toon3", position=tip)
            if sign:
                ends = tips + sign * 0.22 * length * np.cross((0, 0, 1), _TIPS)
                scene.add_arrows(
                    f"{name}/torque",
                    np.stack([tips, ends], axis=1),
                    colour,
                    shaft_radius=0.007 * length,
                    head_radius=0.022 * length,
                    head_length=0.06 * length,
                )

    def _add_bus(self, zoom: float) -> None:
        (x, y), z = self._real.amt.max_position_m, -self._real.vehicle.sail_offset_m
        reach = zoom * np.array([[x, y, z], [-x, y, z], [-x, -y, z], [x, -y, z]])
        legs = np.stack([0 * reach, reach], axis=1)
        self._lines("/body/amt", np.concatenate([_loop(reach), legs]), BUS, 1.5)
        self._bus = self._api.add_box("/body/bus", BUS, (zoom * _BUS_M / 2,) * 3)

    def _lines(self, name: str, ends: Floats, colour: tuple[int, int, int], pixels: float) -> None:
        self._api.add_line_segments(name, ends, colour, thickness=pixels, thickness_units="screen")


def _loop(corners: Floats) -> Floats:
    return np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
