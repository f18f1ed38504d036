"""Headlines count every loss and failure, by the same rule on holds as `sail check`."""

import pytest

from sail_core import load_scenario
from sail_studies.balance import first_unbalanced, hold_balances
from sail_studies.campaign.load import load_campaign
from sail_studies.campaign.notes import closing_lines
from sail_studies.campaign.page import campaign_page, outcome_rows
from sail_studies.campaign.rows import failed_row, fly_case
from sail_studies.design_check.sizing import Sizing
from sail_studies.envelope import Envelope


def test_unbalanced_and_failed_runs_are_in_the_headline(tmp_path):
    (tmp_path / "c.yaml").write_text(
        "scenarios: hold_0\nmanagers: baseline\nset: {duration_s: 8000}\n"
        "grid: {truth.amt.max_position_m.0: [0.001, 0.29, 0.3]}"
    )
    plan = load_campaign(str(tmp_path / "c.yaml"))
    rows = [fly_case(plan.case(0)), fly_case(plan.case(1)), failed_row(plan.case(2), "it died")]
    first, why = closing_lines(plan, rows)
    assert first == "1 of 3 runs lost attitude, and 1 failed."
    assert "In 1 of the 3 runs" in why
    assert "Of these, 1 lost attitude; of the other 2, 0 did." in why
    assert campaign_page(plan, rows).verdicts == [("bad", first), ("note", why)]
    assert [[*row[1:5], row[6].split()[0]] for row in outcome_rows(plan, rows)[1:]] == [
        ["1", "0", "1", "1", "100.0%"],
        ["1", "0", "0", "0", "0.0%"],
        ["1", "1", "0", "0", "100.0%"],
    ]
    stored_before = [{k: v for k, v in row.items() if k != "unbalanced_hold"} for row in rows]
    assert closing_lines(plan, stored_before) == [first, why]


def test_an_envelope_tells_of_a_loss_beside_a_failure():
    base = load_scenario("slew_10", {"amt.max_position_m": 0.001})
    study = Envelope(base, ["baseline"], "0", "5", "1", 2)
    rows = [failed_row(study.plan.case(0), "it died"), fly_case(study.plan.case(1))]
    assert study.table(rows)[1][3] == "lost 1/2, failed 1/2*"
    rows[1]["warning_text"] = "It turned fast."
    page = study.page(rows)
    assert page.verdicts[0] == ("bad", "1 of 2 runs lost attitude, and 1 failed.")
    assert page.sections[-1].tables[0][1:] == [["It turned fast.", "1", "1"]]


@pytest.mark.parametrize(
    ("keys", "hold"),
    [
        ({"maneuver.return_s": 11200}, 0),
        ({"maneuver.return_s": 400000, "duration_s": 410000}, 2),
        ({"maneuver.return_s": 1e6, "duration_s": 11200}, 2),
        ({"maneuver.return_s": 11200, "rcd.torque_nm": 1e-8}, 3),
        ({"maneuver.return_s": 11200, "truth.amt.max_position_m": 1, "amt.max_position_m": 0.1}, 1),
    ],
    ids=["short", "long", "last", "roll", "believed reach"],
)
def test_campaigns_and_the_check_agree_on_which_holds_need_balance(keys, hold):
    beyond_reach = {"maneuver.goal_deg": [0, -5, 1], "amt.max_position_m": [0.27, 0.29]}
    keys = beyond_reach | {"wheels.max_momentum_nms": 1.5, "maneuver.start_s": 10000} | keys
    scenario = load_scenario("slew_15", keys)
    assert first_unbalanced(hold_balances(scenario)) == hold
    assert Sizing(scenario).fits == (hold == 0)
