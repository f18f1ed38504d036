import numpy as np
import pytest

from sail_core import load_scenario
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
