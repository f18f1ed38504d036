"""The check and the limit, on profiles, laws and long plans."""

import json

import numpy as np
import pytest

from sail_core import load_scenario
from sail_models.guidance.choice import build_guidance
from sail_studies.design_check.remedy import keys_of, remedy_for
from sail_studies.design_check.sizing import Sizing
from sail_studies.design_check.tables import tables
from sail_studies.design_check.verdict import verdict_on
from sail_studies.design_check.wording import text_of
from sail_studies.limit import Limit
from sail_studies.planned_flight import PlannedFlight

COARSE = {"sail.segments": 4}


def profiled(tmp_path, header, rows, keys):
    np.savetxt(path := tmp_path / "plan.csv", rows, delimiter=",", header=header)
    return load_scenario("slew_15", COARSE | keys | {"maneuver.profile_file": path})


def test_a_slew_needs_the_same_as_a_profile(tmp_path):
    keys = {"maneuver.start_s": 4000, "maneuver.return_s": 1e6, "duration_s": 9000}
    waypoints, times_s = load_scenario("slew_15", COARSE | keys), np.arange(0, 9000.0, 20)
    angles = np.degrees(build_guidance(waypoints).sample(times_s)["euler"])
    rows = np.column_stack([times_s, angles])
    profile = profiled(tmp_path, "time_s,yaw_deg,pitch_deg,roll_deg", rows, {"duration_s": 9000})
    ours, theirs = verdict_on(profile), verdict_on(waypoints)
    assert json.loads(json.dumps(ours)).keys() == theirs.keys()
    assert ours["fits"]
    for kind, key in [("holds", "amt_position_m"), ("slews", "momentum_nms"), ("slews", "end_s")]:
        assert ours[kind][-1][key] == pytest.approx(theirs[kind][-1][key], rel=0.03)
    assert Limit(profile).lowest_peak() == pytest.approx(Limit(waypoints).lowest_peak(), rel=0.03)


def test_the_worst_stretches_of_a_month_are_printed(tmp_path):
    days = np.arange(31)
    rows = np.transpose([days, 30 * np.sin(np.pi * days / 30), np.full(31, 90)])
    keys = {"duration_s": 30 * 86400, "orbit.semi_major_axis_au": 1, "orbit.thrust": True}
    verdict = verdict_on(profiled(tmp_path, "time_days,cone_deg,clock_deg", rows, keys))
    assert not verdict["fits"]
    assert not verdict["slews"]
    count = len(verdict["holds"])
    (title, shown), *_ = tables(verdict, worst=True).items()
    assert title.startswith(f"Holds: the 3 worst of {count};")
    worst = np.argsort([-np.abs(hold["amt_position_m"]).max() for hold in verdict["holds"]])[:2]
    assert {str(index + 1) for index in worst} < {row[0] for row in shown}
    assert len(tables(verdict)["Holds"]) == 1 + count
    assert len(text_of(verdict).splitlines()) < 35


def test_a_law_that_asks_too_much_gets_a_smaller_cone_angle():
    keys = COARSE | {"maneuver.steering": "raise", "orbit.semi_major_axis_au": 1}
    scenario = load_scenario("hold_0", keys)
    assert PlannedFlight(scenario).as_at_start(5e6) == pytest.approx(
        PlannedFlight(scenario).as_at_start(0), abs=1e-4
    )
    change = keys_of(remedy_for(Sizing(scenario)).instead)
    assert 10 < change["maneuver.max_cone_deg"] < 25
    assert Sizing(load_scenario(scenario, change)).fits
