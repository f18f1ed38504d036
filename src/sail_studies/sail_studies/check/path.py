"""What each piece of a plan asks of the wheels: the balance of momentum along the reference."""

from collections.abc import Hashable
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from sail_core.arrays import Floats
from sail_core.scenario.maneuver import Leg, Waypoint
from sail_core.scenario.schema import Scenario
from sail_models.geometry import arm_matrix, inertia_matrix
from sail_models.orbit import frame_rate, place_at
from sail_models.reference import Reference, reference_at
from sail_models.tuning import tuned
from sail_studies.balance import Balancer
from sail_studies.check.loop import Answer, Loop
from sail_studies.check.timeline import Piece, windows
from sail_studies.steering import Steps

_BUSY_STEPS, _MOST_STEPS, _STEP_DEG = 24, 120, 3.0
_GROWTH = 1.8  # of a hold's steps, from each end to its middle
_SAMPLES = 256, 8192  # the bounds on those of the loop's answer
_MOST_KEPT = 2000
_THERE_AND_BACK = 2.5  # the AMT's first trip, in which it passes the balance to unload the wheels


class Stretch(NamedTuple):
    """Nothing here depends on how the AMT is steered. The last four have a row for each sample."""

    steps: Steps
    after_s: Floats
    """The edges of the steps, from the piece's start."""
    sun_b: Floats
    turning_b: Floats
    """The body's momentum."""
    torque_b: Floats
    """On the wheels, with the AMT as near to balance as it can be."""
    error: float
    """The largest pointing error (rad)."""


class Path:
    def __init__(self, scenario: Scenario, reach_m: Floats, capacity_nms: float) -> None:
        real = scenario.plant()
        self._maneuver, self._period_s = scenario.maneuver, float(scenario.manager_period_s)
        self._reach, self._rate = reach_m, np.array(real.amt.max_rate_m_s)
        self.balancer, self._capacity = Balancer(scenario), capacity_nms
        self._frame, masses = self.balancer.light.constants.frame, self.balancer.masses
        self.inertia = inertia_matrix(masses, np.zeros(2))
        self.loop = Loop(tuned(scenario.nominal()).adcs, self.inertia.diagonal())
        self._stretches: dict[Hashable, Stretch] = {}

        attitude = np.radians(self._maneuver.initial_deg)
        self.first_balance_m = self._within_reach(self.balancer.at(0, attitude).position_m)
        self._first_loads = self.balancer.light.loads(attitude)
        self.tip_off = np.radians(self._maneuver.initial_rate_deg_s)
        wheels_b = real.wheels.axes() @ real.wheels.initial_momenta()
        self.first_momentum = (wheels_b + self.inertia @ self.tip_off) / self._capacity
        trip_s = float(np.abs(self.first_balance_m / self._rate).max())
        self._started_s = self._period_s + _THERE_AND_BACK * trip_s + self.loop.settle_s
        self.windows = windows(scenario, self._started_s, self.loop.settle_s)

    def key(self, piece: Piece) -> Hashable:
        """The same for pieces that ask the same."""
        if self.balancer.light.moves or self._since_s(piece) < self._started_s:
            return piece
        legs = [leg._replace(start_s=round(leg.start_s - piece.start_s, 6)) for leg in piece.legs]
        return piece.kind, round(piece.end_s - piece.start_s, 6), piece.attitude_deg, *legs

    def stretch(self, piece: Piece) -> Stretch:
        if (key := self.key(piece)) not in self._stretches:
            make_room(self._stretches)
            self._stretches[key] = self._work_out(piece)
        return self._stretches[key]

    def _work_out(self, piece: Piece) -> Stretch:
        legs, times = self._legs(piece), self._edges(piece)
        light, balancer = self.balancer.light, self.balancer
        attitudes, rates = np.transpose([reference_at(legs, t) for t in times], (1, 0, 2))
        swept = [place_at(self._frame, t)[0] for t in times]
        frames = Rotation.from_rotvec(np.outer(swept, self._frame.normal_a))
        to_body = (frames * Rotation.from_euler("ZYX", attitudes[:, ::-1])).inv()
        rates = rates + to_body.apply([frame_rate(self._frame, t) for t in times])
        rows = []
        for time_s, attitude in zip(times, attitudes, strict=True):
            light.move_to(time_s)
            sun_b = light.sun_b(attitude)
            rows.append((sun_b, *light.loads_from(sun_b), light.rcd_torque_from(sun_b)))
        suns, forces, torques, rolls = map(np.array, zip(*rows, strict=True))

        # Columns: the torque with the AMT centred, that for a metre along each axis, and in roll.
        pushes = np.zeros((len(times), 3, 4))
        pushes[..., 0] = torques + forces @ arm_matrix(balancer.masses, np.zeros(2)).T
        for axis in range(2):
            pushes[..., 1 + axis] = balancer.masses.lever * np.cross(np.eye(3)[axis], forces)
        pushes[:, 2, 3] = rolls
        places = [balancer.under(*row[1:]).position_m for row in rows]
        left_b = pushes[..., 0] + np.einsum(
            "kij,kj->ki", pushes[..., 1:3], self._within_reach(places)
        )

        spans, turns = np.diff(times), (to_body[1:] * to_body[:-1].inv()).as_matrix()
        weight = spans[:, None, None] / self._capacity
        early, late = weight * turns @ pushes[:-1], weight * pushes[1:]
        turning_b, torque_b, error = rates @ self.inertia, left_b, 0.0
        if piece.kind != "hold":
            fine, answer = self._answer(piece, legs)
            turning_b = turning_b + _resampled(times, fine, answer.body_nms)
            own = fine >= piece.start_s
            torque_b = (answer.torque_nm + _resampled(fine, times, left_b))[own]
            error = float(np.linalg.norm(answer.error[own], axis=1).max())
        steps = Steps(
            transition=turns,
            amt_before=(early / 3 + late / 6)[..., 1:3],
            amt_after=(early / 6 + late / 3)[..., 1:3],
            roll=(early + late)[..., 3] / 2,
            drift=(early + late)[..., 0] / 2,
            offset=-turning_b[1:] / self._capacity,
            acting_s=spans * (times[:-1] >= self._period_s),
        )
        return Stretch(steps, times - piece.start_s, suns, rates @ self.inertia, torque_b, error)

    def _answer(self, piece: Piece, legs: Floats) -> tuple[Floats, Answer]:
        """The attitude loop's, to the slews, to the AMT's first trip and to the tip-off."""
        since_s = self._since_s(piece)
        starting = since_s < self._started_s
        since_s *= not starting
        finest_s = min(self._maneuver.accel_s / 16, self.loop.settle_s / 300)
        count = int(np.clip(2 ** ceil(np.log2((piece.end_s - since_s) / finest_s)), *_SAMPLES))
        edges, step_s = np.linspace(since_s, piece.end_s, count + 1, retstep=True)
        torque_b = np.zeros((count, 3))
        if piece.legs:
            coarse = np.union1d(edges[:: count // _SAMPLES[0]], self._corners(piece))
            rates = _resampled(edges, coarse, np.array([reference_at(legs, t)[1] for t in coarse]))
            torque_b -= np.diff(rates, axis=0) / step_s @ self.inertia
        if starting:
            moved = np.maximum(edges[1:, None] - self._period_s, 0.0) * self._rate
            to_go = self.first_balance_m - np.clip(self.first_balance_m, -moved, moved)
            arms = np.pad(to_go, ((0, 0), (0, 1)))
            torque_b -= self.balancer.masses.lever * np.cross(arms, self._first_loads[0])
        if self.loop.feeds_forward:
            answer = Answer(np.zeros((count, 3)), np.zeros((count, 3)), torque_b)
        else:
            answer = self.loop.answer(torque_b, float(step_s))
        if starting and self.tip_off.any():  # its torque is cut short, so `Sizing` judges that
            kick = np.outer(np.arange(count) == 0, self.inertia @ self.tip_off / step_s)
            error, body_nms, _ = self.loop.answer(kick, float(step_s))
            answer = Answer(answer.error + error, answer.body_nms + body_nms, answer.torque_nm)
        return edges[1:], answer

    def _edges(self, piece: Piece) -> Floats:
        start_s, end_s, period_s = piece.start_s, piece.end_s, self._period_s
        length_s = end_s - start_s
        if piece.kind == "hold":
            reaches = period_s * _GROWTH ** np.arange(40)
            reaches = reaches[reaches < length_s / 2]
            extra = [*(start_s + reaches), *(end_s - reaches)]
            count = max(ceil(length_s / self.balancer.sun_step_s), 2)
        else:
            way = np.ptp([piece.attitude_deg, *(leg.goal_deg for leg in piece.legs[-1:])], axis=0)
            extra = self._corners(piece)
            count = max(_BUSY_STEPS, ceil(way.max() / _STEP_DEG))
        if start_s < period_s:
            extra += [period_s * part for part in (0.25, 0.5, 1.0, 1.25, 1.5, 2.0)]
        even = np.linspace(start_s, end_s, min(count, _MOST_STEPS) + 1)
        inner = np.unique(np.round([*even[1:-1], *extra], 3))
        return np.array([start_s, *inner[(inner > start_s + 1e-3) & (inner < end_s - 1e-3)], end_s])

    def _corners(self, piece: Piece) -> list[float]:
        """When an angle begins or ends a change of rate."""
        accel_s, found = self._maneuver.accel_s, []
        for leg in piece.legs:
            for cruise_s in np.abs(np.subtract(leg.goal_deg, leg.origin_deg)) / leg.rate_deg_s:
                ramp_s = min(accel_s, (cruise_s * accel_s) ** 0.5)
                brake_s = max(cruise_s, ramp_s)
                found += [leg.start_s + after_s for after_s in (ramp_s, brake_s, brake_s + ramp_s)]
        return [*found, *(leg.start_s for leg in piece.legs)]

    def _legs(self, piece: Piece) -> Floats:
        legs = piece.legs or (Leg(0.0, piece.attitude_deg, piece.attitude_deg, (1.0, 1.0, 1.0)),)
        stops = [
            Waypoint.model_construct(start_s=one.start_s, goal_deg=one.goal_deg, rate_deg_s=one[3])
            for one in legs
        ]
        keys = {"initial_deg": legs[0].origin_deg, "waypoints": stops, "turn": "as_written"}
        return Reference(self._maneuver.model_copy(update=keys)).legs

    def _since_s(self, piece: Piece) -> float:
        return piece.legs[0].start_s if piece.legs else piece.start_s

    def _within_reach(self, position_m: Floats | list[Floats]) -> Floats:
        return np.clip(position_m, -self._reach, self._reach)


def make_room(kept: dict[Hashable, Any]) -> None:
    """Forget the oldest, so that memory does not grow with a long plan."""
    if len(kept) >= _MOST_KEPT:
        del kept[next(iter(kept))]


def _resampled(times: Floats, known: Floats, values: Floats) -> Floats:
    return np.transpose([np.interp(times, known, column) for column in values.T])
