"""The preview manager: it plans through the coming slews with the torque that it has learnt."""

from math import copysign

import numpy as np

from sail_core.arrays import Flags, Floats
from sail_core.manager import Command
from sail_core.messages import Estimate
from sail_core.scenario.schema import Scenario
from sail_models.geometry import WheelShare
from sail_models.learnt_model import DRIFT, PARAMETERS
from sail_mpc.fallback import unload
from sail_mpc.forecast import Forecaster
from sail_mpc.plan import Burn, Plan, make_plan

_LEAD_S, _SETTLE_S, _REST_S = (
    400.0,
    1000.0,
    3000.0,
)  # around a slew: busy before and after, then calm
_BUSY_AGE, _QUIET_AGE = 4, 12  # periods for which a plan is followed
_STRAY = 0.01  # of a wheel's capacity: how far the flight may leave the plan
_NEGLIGIBLE_M = 1e-9


class PreviewManager:
    """A plan is followed until it is old or the flight leaves it, so most steps solve nothing."""

    slow_first_step = True

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._period_s = scenario, scenario.manager_period_s
        self._forecaster, self._wheels = Forecaster(scenario), WheelShare(scenario.wheels)
        maneuver = scenario.maneuver
        slews = [(leg.start_s, maneuver.end_s(leg)) for leg in maneuver.legs()]
        self._starts, self._ends = np.reshape(
            [slew for slew in slews if slew[1] > slew[0]], (-1, 2)
        ).T
        self._plan: Plan | None = None
        self._basis: Estimate | None = None  # what the plan was made from
        self._burning, self._cost = 0, 0.0

    def step(self, estimate: Estimate) -> Command:
        burn, detail, iterations = self._burn(estimate), "following the plan", 0
        if self._plan is None or self._is_stale(self._plan, estimate, burn):
            busy = self._busy(estimate.time_s)
            self._plan, optimum = make_plan(
                self._scenario,
                estimate,
                self._forecaster.linear.error_state(estimate),
                self._wheels.matrix(estimate.wheel_ok),
                self._forecaster.forecast(
                    estimate.time_s,
                    len(busy),
                    self._model(estimate),
                    estimate.momentum_b,
                    estimate.amt_position,
                ),
                busy,
                burn,
            )
            self._basis, self._planned_burn = estimate, burn.sign
            self._life = min(_BUSY_AGE if busy[:_QUIET_AGE].any() else _QUIET_AGE, len(busy) // 2)
            detail, iterations, self._cost = optimum.status, optimum.iterations, optimum.cost
        if self._plan is None:
            self._burning = 0
            return unload(self._scenario, estimate, estimate.disturbance_b, detail)

        age = self._age(estimate)
        duty, position = self._plan.rcd_duty[age], self._plan.amt_position[age]
        self._burning = int(np.sign(duty)) if abs(duty) >= 0.5 else 0
        return Command(
            np.where(
                np.abs(position - estimate.amt_position) > _NEGLIGIBLE_M,
                position,
                estimate.amt_position,
            ),
            float(self._burning * self._period_s),
            detail=detail,
            cost=self._cost,
            iterations=iterations,
            predicted_wheel_momentum=self._plan.wheel_momentum[age:],
        )

    def _age(self, estimate: Estimate) -> int:
        assert self._basis is not None
        return (estimate.time_s - self._basis.time_s) // self._period_s

    def _is_stale(self, plan: Plan, estimate: Estimate, burn: Burn) -> bool:
        assert self._basis is not None
        age = self._age(estimate)
        if age >= self._life or burn.sign != self._planned_burn:
            return True
        stray = np.abs(estimate.wheel_momentum - plan.wheel_momentum[age]).max()
        return bool(
            stray > _STRAY * self._scenario.wheels.max_momentum_nms
            or (estimate.wheel_ok != self._basis.wheel_ok).any()
            or np.abs(estimate.amt_position - plan.amt_position[age - 1]).max() > 1e-6
        )

    def _burn(self, estimate: Estimate) -> Burn:
        """Roll momentum is unloaded seldom and to zero, in one long pulse."""
        linear, scenario = self._forecaster.linear, self._scenario
        if self._is_busy(np.array([estimate.time_s]))[0] and not self._burning:
            return Burn()
        # The body's own share counts too, or a roll slew would pass for a need to unload.
        roll = estimate.momentum_b[2] + linear.masses.own_inertia[2] * estimate.rate_b[2]
        sign = self._burning
        if (
            not sign
            and abs(roll) > scenario.preview.roll_limit_fraction * scenario.wheels.max_momentum_nms
        ):
            sign = -int(copysign(1, roll))
        impulse = max(estimate.rcd_torque * self._period_s, 1e-30)
        return Burn(sign, round(max(-sign * roll, 0.0) / impulse))

    def _busy(self, time_s: int) -> Flags:
        """For each period of the horizon, whether a slew is near. A slew in sight is seen out."""
        horizon = self._scenario.preview.horizon
        in_sight = self._ends[self._starts < time_s + horizon * self._period_s]
        until_s = in_sight.max(initial=-np.inf) + _REST_S
        periods = int(np.clip((until_s - time_s) / self._period_s, horizon, 3 * horizon))
        return self._is_busy(time_s + self._period_s * np.arange(periods, dtype=float))

    def _is_busy(self, times: Floats) -> Flags:
        latest = np.searchsorted(self._starts - _LEAD_S, times, side="right")
        busy: Flags = times < np.append(-np.inf, self._ends + _SETTLE_S)[latest]
        return busy

    def _model(self, estimate: Estimate) -> Floats:
        """What the filter has learnt. Of the paper's filter, that is the present torque alone."""
        if len(estimate.model):
            return estimate.model
        model = np.zeros(PARAMETERS)
        model[DRIFT] = estimate.disturbance_b - self._forecaster.loads(estimate.attitude, model)[1]
        return model
