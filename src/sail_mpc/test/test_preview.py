import highspy
import numpy as np
import pytest

from sail_core import load_scenario
from sail_engine.closed_loop import ClosedLoop
from sail_studies import simulate
from sail_studies.campaign.load import load_campaign
from sail_studies.limit import Limit


def fly(scenario, **keys):
    summary = simulate(scenario, {"manager": "preview", **keys}).summary
    assert summary["status"] == "completed"
    return summary, summary["windows"]["all"]


@pytest.mark.parametrize("name", ["slew_10", "slew_15"])
def test_the_papers_slews(name):
    summary, used = fly(name)
    assert sum(used["amt_travel_m"]) <= 0.95
    assert used["peak_wheel_nms"] <= 0.6
    assert used["rcd_on_s"] <= 1000
    assert used["rcd_cycles"] <= 3
    assert summary["solver_fallbacks"] == 0
    assert fly(name)[0]["state_digest"] == summary["state_digest"]


@pytest.mark.parametrize("index", range(3))
def test_the_hard_slews_leave_the_wheels_short_of_their_limit(index):
    assert fly(load_campaign("hard_slews").scenarios[index])[1]["peak_wheel_nms"] < 0.9


def test_sails_that_flight_code_does_not_know():
    plan = load_campaign("dispersed")
    for number in range(2, plan.size, 201):
        assert fly(plan.case(number).scenario())[1]["peak_wheel_nms"] < 0.65


def test_roll_momentum_is_unloaded_in_few_long_pulses_and_not_stored():
    run = simulate("hold_0", {"manager": "preview", "duration_s": 300000})
    used = run.summary["windows"]["all"]
    assert 2 <= used["rcd_cycles"] <= 4
    assert np.abs(run["body_momentum"].values[:, 2]).max() < 0.42
    assert set(run["rcd_pulse"].values) == {0, -100}


@pytest.mark.parametrize("name", ["slew_10", "slew_15"])
def test_the_papers_slews_on_typical_hardware(name):
    summary, used = fly(name, hardware="typical")
    assert sum(used["amt_travel_m"]) <= 0.9
    assert used["peak_wheel_nms"] <= 0.6
    assert used["rcd_on_s"] <= 500
    assert used["peak_pointing_error_deg"] <= 0.05
    assert np.less(summary["windows"]["hold"]["pointing_3sigma_arcsec"], (60, 60, 408)).all()


@pytest.mark.parametrize(
    ("hardware", "scale"), [("ideal", 3), ("typical", 3), ("typical", 10), ("poor", 1)]
)
def test_bad_sensors_cost_little(hardware, scale):
    used = fly("slew_15", hardware=hardware, sensors={"noise_scale": scale}, duration_s=30000)[1]
    assert sum(used["amt_travel_m"]) <= 1.1


@pytest.mark.parametrize("manager", ["mpc", "preview"])
def test_nothing_is_done_about_a_slew_before_it_is_announced(manager):
    def commands(goal_deg, **news):
        waypoints = [{"start_s": 3000, "goal_deg": goal_deg, **news}]
        keys = {"manager": manager, "hardware": "typical", "duration_s": 8000}
        run = simulate("slew_15", keys | {"maneuver.waypoints": waypoints})
        assert run.summary["status"] == "completed"
        return run["amt_command"].values

    none, known = commands([0, 0, 0]), commands([0, 15, 1])
    late = commands([0, 15, 1], announced_s=2900)
    assert np.array_equal(late[:28], none[:28])
    assert not np.array_equal(late[28], none[28])
    assert not np.array_equal(known[:28], none[:28])


def statuses(**keys):
    scenario = load_scenario("hold_0", {"manager": "preview", "hardware": "typical"} | keys)
    (batch,) = ClosedLoop(scenario).batches(scenario.duration_s + 1)
    return batch, [status.predicted_wheel_momentum.reshape(-1, 4) for status in batch.statuses]


@pytest.mark.parametrize(
    "fault",
    [{"kind": "amt_stuck", "axis": 1}, {"kind": "rcd_stuck_on"}, {"kind": "rcd_stuck_off"}],
    ids=lambda fault: fault["kind"],
)
def test_the_plan_counts_on_a_stuck_actuator_no_more_and_uses_it_once_it_is_free(fault):
    stuck = fault | {"start_s": 350, "end_s": 1500}
    batch, plans = statuses(
        duration_s=6000, faults=[stuck], wheels={"initial_momentum_nms": [0.25] * 4}
    )
    wheels = batch.states["wheel_momentum"]
    assert plans[7][6] == pytest.approx(wheels[1400], abs=0.008)
    assert batch.states["rcd_duty"][3000] == -1
    assert batch.states["amt_position"][-1, 0] < -0.2


@pytest.mark.parametrize("name", ["tip_off", "half_full", "wheel_during", "amt_1_in_slew"])
def test_a_bad_start_or_a_fault_is_flown_out(name):
    (scenario,) = (s for s in load_campaign("faults").scenarios if s.name == name)
    assert fly(scenario, duration_s=26000)[0]["solver_fallbacks"] == 0


def test_the_callers_own_use_of_highs_changes_no_bit_and_still_works():
    def theirs():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 2)
        highs.minimize(highs.addVariable(0, 1))
        return highs.getModelStatus()

    alone = fly("hold_0", duration_s=1500)[0]
    assert theirs() == highspy.HighsModelStatus.kOptimal
    beside = fly("hold_0", duration_s=1500)[0]
    assert (beside["state_digest"], beside["solver_fallbacks"]) == (alone["state_digest"], 0)


def test_it_flies_with_the_papers_filter_too():
    assert fly("slew_10", estimator={"filter": "paper"}, duration_s=25000)[1]["peak_wheel_nms"] < 1


def test_a_solver_that_never_converges_gets_the_same_counted_fallback():
    summary, used = fly("hold_0", preview={"max_iterations": 1}, duration_s=5000)
    assert summary["solver_fallbacks"] > 5
    assert used["peak_wheel_nms"] < 0.5


def test_the_limit_agrees_with_an_independent_model_and_bounds_the_manager():
    limit = Limit(load_scenario("slew_15"))
    best = limit.least_travel(0.6, use_rcd=False)
    assert limit.lowest_peak() == pytest.approx(0.37, abs=0.01)
    assert best.amt_travel_m == pytest.approx(0.70, abs=0.01)
    assert best.amt_travel_m < sum(fly("slew_15")[1]["amt_travel_m"])
    assert limit.least_travel(0.3, use_rcd=True) is None
