"""Our flight code, for any simulator: one call for each sample."""

from typing import Literal

import numpy as np

from sail_adcs.gaps import BRIDGED_S
from sail_core.arrays import Floats
from sail_core.batch import Batch
from sail_core.checks import check_flight_code
from sail_core.errors import InputError, RunError
from sail_core.external import refuse_external
from sail_core.free_roll import may_turn
from sail_core.messages import (
    ENCODERS,
    STAR_TRACKER,
    Measurement,
    NavigationReading,
    SensorReadings,
)
from sail_core.numbers import numbers
from sail_core.scenario.keys.fields import MAX_DURATION_S
from sail_core.scenario.keys.maneuver import Maneuver
from sail_core.scenario.schema import Scenario
from sail_core.sensors import Actuation, Sensors
from sail_engine.capture import Capture, with_maneuver
from sail_engine.control_loop import ControlLoop
from sail_engine.found_offset import found_offset, without_offset
from sail_engine.outbox import Outbox
from sail_engine.planner import Plan, Planner, PlanRequest
from sail_engine.sample_clock import SampleClock
from sail_engine.screening import Screen
from sail_models.environment.trajectory import Trajectory
from sail_models.flight.tuning import tuned
from sail_models.guidance.choice import build_guidance
from sail_models.guidance.rolled import RolledGuidance
from sail_models.vehicle.readings import as_navigation, as_readings

COUNTS = (
    *("dropped", "late", "repeated", "out_of_order", "jittered", "surplus", "bad"),
    *("clock_jumps", "silences", "captures", "late_plans", "failed_plans"),
)
_LONGEST_COAST_S = 300  # after a longer gap, the vehicle is taken over afresh


class FlightSoftware:
    """A scenario's attitude controller, filter and manager, as both engines run them.

    It knows the scenario's nominal vehicle. `truth`, noise, and faults of sensors, actuators and
    messages describe a plant, so here they are the caller's to simulate.

    If `tolerant`, it takes samples as real links bring them; docs/tolerant-software.md has the
    rules. Then `epoch_s` may give the stamp of mission time 0, or `start_s` the mission time of the
    first sample.

    The rest is internal, for the node `onboard`: with `plan_apart`, the caller takes
    `take_requests` to a `Planner`, and brings each plan back to `accept`.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        tolerant: bool = False,
        epoch_s: float | None = None,
        start_s: float | None = None,
        plan_apart: bool = False,
    ) -> None:
        if not isinstance(scenario, Scenario):
            raise InputError(f"FlightSoftware takes what load_scenario gives, not {scenario!r:.60}")
        refuse_external(scenario, but="plant")
        check_flight_code(scenario)
        epoch_s, start_s = _checked_options(tolerant, epoch_s, start_s, plan_apart)
        self.time_s = -1
        """The second of the mission that was last answered."""
        self.counts = dict.fromkeys(COUNTS, 0)
        self.last_problem = ""
        """The latest bad value or failed plan, in words."""
        self._scenario, self._tolerant = tuned(scenario).nominal(), tolerant
        self._planner = None if plan_apart else Planner(scenario, tolerant=tolerant)
        self._outbox, self._take_overs = Outbox(), 0
        self._requests: list[PlanRequest] = []
        self._planned_s: int
        self._start(None)
        self._clock = SampleClock(self.counts, epoch_s, start_s or 0.0)
        self._screen = Screen(self._scenario, len(self._loop.inputs))
        self._trajectory = Trajectory(self._scenario)  # by the latest reading, for a take-over
        self._navigation: NavigationReading | None = None
        self._capture, self._captured_s = Capture(self._scenario, self._trajectory), 0.0
        self._knows_time = (epoch_s, start_s) != (None, None)
        self._heard_s, self._needs_fix, self._was_on_plan = -1, True, False
        self.strayed_rad = 0.0
        """The furthest from the plan that a capture has begun, once the vehicle had been on it."""

    @property
    def epoch_s(self) -> float | None:
        """The stamp of mission time 0, once that is known."""
        return self._clock.epoch_s if self._tolerant else 0.0

    @property
    def mode(self) -> Literal["waiting", "tracking", "capturing", "safe"]:
        if self.time_s < 0:
            return "waiting"
        if self._loop.safe:
            return "safe"
        return "capturing" if self.time_s < self._captured_s else "tracking"

    def step(self, sensors: Sensors) -> Actuation:
        """Answer a sample.

        Unless `tolerant`, every second must come, once and in order, from 0. Bad readings then
        raise `InputError` and change nothing, so that second can be given again.
        """
        if not self._tolerant:
            self._answer(*self._read(sensors, self.time_s + 1))
        elif sample := self._admit(sensors):
            self._answer(*self._catch_up(sample))
        return self._loop.actuation()

    def fall_silent(self) -> Actuation:
        """Command the safe state until the next sample: no motor torque, the AMT stopped, the
        RCDs off and the effectors idle."""
        if not self._tolerant:
            raise InputError("fall_silent: needs tolerant=True")
        if self.mode in ("tracking", "capturing"):
            self.counts["silences"] += 1
            self._loop.make_safe()
        return self._loop.actuation()

    def take_messages(self) -> Batch:
        """Those made since the last call, stamped in mission time. Of each topic, at most the
        last thousand are kept."""
        return self._outbox.take()

    def take_requests(self) -> list[PlanRequest]:
        """With `plan_apart`: what the planner has to do since the last call, in order."""
        requests, self._requests = self._requests, []
        return requests

    def accept(self, plan: Plan) -> None:
        """Follow a plan from now on. One that failed, or is outdated, leaves the last in force."""
        time_s = plan.request.measurement.time_s
        if plan.request.take_over != self._take_overs or time_s <= self._planned_s:
            return
        self._planned_s = time_s
        self._outbox.add(estimates=plan.estimate)
        if plan.problem:
            self._note("failed_plans", plan.problem)
        elif plan.managed:
            try:
                self._loop.take_plan(plan.answer)
            except RunError as error:
                if not self._tolerant:
                    raise
                self._note("failed_plans", str(error))

    def _start(self, capture: Maneuver | None) -> None:
        self._loop = ControlLoop(with_maneuver(self._scenario, capture), self._outbox)
        self._flown, self._requested_s, self._planned_s = capture, -1, -1

    def _read(self, sensors: Sensors, time_s: int) -> tuple[SensorReadings, Floats]:
        readings, inputs = as_readings(sensors, time_s, self._loop.duty), self._loop.inputs
        if sensors.effector_inputs is not None:
            name = f"Sensors.effector_inputs at {time_s} s"
            inputs = np.array(numbers(name, sensors.effector_inputs, len(inputs)))
        self._navigate(sensors, time_s)
        return readings, inputs

    def _navigate(self, sensors: Sensors, time_s: int) -> None:
        if not self._trajectory.propagated:
            return
        if reading := as_navigation(sensors.position, sensors.velocity, "Sensors", time_s):
            self._navigation = self._loop.navigation = reading
            self._trajectory.start_from(reading)

    def _admit(self, sensors: Sensors) -> Sensors | None:
        """The sample without its bad values, if it is to be answered."""
        if not isinstance(sensors, Sensors):
            raise InputError(f"readings must be a sail_core.Sensors, not {type(sensors).__name__}")
        try:
            placed = self._clock.place(numbers("Sensors.time_s", sensors.time_s, 1)[0])
        except InputError as error:
            self._note("bad", str(error))
            return None
        if placed is None:
            return None
        sample, problem = self._screen.cleaned(sensors, *placed)
        if problem:
            self._note("bad", problem)
        read = sample.attitude_xyzw, sample.rate_b, sample.wheel_momentum
        bridged = self.mode in ("tracking", "capturing") and placed[0] - self._heard_s <= BRIDGED_S
        if read == (None, None, None) and not bridged:
            self.fall_silent()
            return None
        return sample

    def _catch_up(self, sample: Sensors) -> tuple[SensorReadings, Floats]:
        """Coast up to the sample's second, or take the vehicle over there."""
        time_s, capture = int(sample.time_s), self._capture
        continues = self.time_s >= 0 and 0 <= time_s - self.time_s - 1 <= _LONGEST_COAST_S
        self._needs_fix |= not continues or time_s - self._heard_s > BRIDGED_S
        while continues and self.time_s + 1 < time_s:
            self._coast()
        readings, inputs = self._read(sample, time_s)
        if self._needs_fix and readings.valid[STAR_TRACKER]:
            continues = continues and capture.is_near(readings, self._loop.controller.guidance)
            if not (self._knows_time or capture.is_near(readings)):
                readings.time_s = time_s = capture.time_on_path(readings) or time_s
                self._clock.move_to(time_s)
                self._navigate(sample, time_s)
            self._needs_fix, self._knows_time = False, True
        if continues:
            self._loop.resume(time_s)
        else:
            self._take_over(readings, inputs)
        if readings.valid[:ENCODERS].any():
            self._heard_s = time_s
        return readings, inputs

    def _take_over(self, readings: SensorReadings, inputs: Floats) -> None:
        self._was_on_plan |= self.time_s >= self._captured_s
        capture, self._captured_s = None, 0.0
        offset = self._offset_to_keep(readings)
        unturned = without_offset(readings, offset) if offset else readings
        if readings.valid[STAR_TRACKER] and not self._capture.is_near(unturned):
            capture, self._captured_s = self._capture.maneuver(unturned)
            self.counts["captures"] += 1
            if self._was_on_plan:
                self.strayed_rad = max(self.strayed_rad, self._capture.angle_from_plan(unturned))
        if capture or self.time_s >= 0:
            self._take_overs += 1
            self._start(capture)
        if self._navigation and readings.time_s > 0:
            self._loop.navigation = self._navigation
            self._loop.controller.guidance.trajectory.start_from(self._navigation)
        self._loop.take_over(readings, inputs, offset)

    def _offset_to_keep(self, readings: SensorReadings) -> float:
        """With no star fix, it is the one that was being flown."""
        controller, time_s = self._loop.controller, int(readings.time_s)
        guidance = controller.guidance
        if not (
            may_turn(self._scenario) and controller.roll and isinstance(guidance, RolledGuidance)
        ):
            return 0.0
        if not readings.valid[STAR_TRACKER]:
            offset = float(guidance.offsets(np.array([float(self.time_s)]))[0][0])
        elif self._capture.is_near(readings):
            offset = 0.0
        else:
            offset = found_offset(
                readings, build_guidance(self._scenario, self._trajectory).at(time_s)
            )
        return controller.roll.reachable(offset, time_s)

    def _coast(self) -> None:
        """Fly a second whose sample never came. Its wheel command is not sent."""
        time_s, controller = self.time_s + 1, self._loop.controller
        state, blind = controller.adcs.loop[0], time_s - self._heard_s > BRIDGED_S
        controller.believed.rcd_duty, integral = self._loop.duty, state.error_integral.copy()
        self._fly_second(SensorReadings.new(time_s=time_s), self._loop.inputs, manage=not blind)
        if blind:  # an error that nothing was done about must not wind the PID up
            state.error_integral = integral

    def _answer(self, readings: SensorReadings, inputs: Floats) -> None:
        self._fly_second(readings, inputs, manage=True)
        self._outbox.add(sensors=readings, wheel_commands=self._loop.controller.command)

    def _fly_second(self, readings: SensorReadings, inputs: Floats, *, manage: bool) -> None:
        if self._tolerant and not readings.valid.all():
            readings = self._loop.controller.bridge.filled(readings)
        measurement, self.time_s = self._loop.sense(readings, inputs), int(readings.time_s)
        if measurement:
            self._request_plan(measurement, manage)
        self._loop.actuate()

    def _request_plan(self, measurement: Measurement, manage: bool) -> None:
        self._outbox.add(measurements=measurement)
        self.counts["late_plans"] += manage and self._planned_s < self._requested_s
        if manage:
            self._requested_s = measurement.time_s
        request = PlanRequest(measurement, manage, self._take_overs, self._flown)
        if self._planner:
            self.accept(self._planner.plan(request))
        else:
            self._requests.append(request)

    def _note(self, count: str, problem: str) -> None:
        self.counts[count] += 1
        self.last_problem = problem


def _checked_options(
    tolerant: bool, epoch_s: float | None, start_s: float | None, plan_apart: bool
) -> tuple[float | None, float | None]:
    if not tolerant and (plan_apart or epoch_s is not None or start_s is not None):
        raise InputError("epoch_s, start_s and plan_apart need tolerant=True")
    if epoch_s is not None and start_s is not None:
        raise InputError("give epoch_s or start_s, not both")
    if epoch_s is not None:
        (epoch_s,) = numbers("epoch_s", epoch_s, 1)
    if start_s is not None:
        (start_s,) = numbers("start_s", start_s, 1)
        if not 0 <= start_s <= MAX_DURATION_S:
            raise InputError(f"start_s: must be from 0 to {MAX_DURATION_S}, not {start_s:g}")
    return epoch_s, start_s
