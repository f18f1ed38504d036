"""The closed loop off `ideal`."""

import numpy as np
import pytest

from sail_core import load_scenario
from sail_engine.closed_loop import ClosedLoop
from sail_studies import simulate

SHORT = {"hardware": "typical", "manager": "baseline", "duration_s": 4000, "maneuver.start_s": 1000}


def peak_error(**keys):
    summary = simulate("slew_10", SHORT | {"manager": "preview"} | keys).summary
    return summary["windows"]["all"]["peak_pointing_error_deg"]


@pytest.mark.parametrize(("name", "manager"), [("slew_10", "baseline"), ("slew_15", "mpc")])
def test_the_papers_managers_complete_on_typical(name, manager):
    summary = simulate(name, {"hardware": "typical", "manager": manager}).summary
    assert (summary["status"], summary["warnings"]) == ("completed", [])
    assert np.less(summary["windows"]["hold"]["pointing_3sigma_arcsec"], (60, 60, 408)).all()


@pytest.mark.parametrize("without", [{"feedforward": False}, {"wheel_loop_rad_s": 0}], ids=str)
def test_each_part_of_the_adcs_earns_its_place(without):
    assert peak_error() < 0.02 < 0.1 < peak_error(adcs=without)


def test_the_roll_off_keeps_the_pid_from_driving_a_mode_near_its_sampling_rate():
    modes = {"inertia_share": [0.95] * 3, "frequency_hz": [0.15] * 3, "damping": [2e-4] * 3}
    keys = SHORT | {"bending": modes, "duration_s": 2000}
    with_it, without = (
        simulate("slew_10", keys | {"adcs.rolloff_hz": corner})["rate"].values[-500:, 0].std()
        for corner in (0.01, 0)
    )
    assert without > 10 * with_it


def test_the_controller_answers_the_sensors_and_the_truth_is_judged():
    bias = {"kind": "measurement_bias", "start_s": 0, "attitude_deg": [0, 0.5, 0]}
    scenario = load_scenario("hold_0", SHORT | {"faults": [bias], "maneuver.start_s": 1e4})
    (batch,) = ClosedLoop(scenario).batches(5000)
    assert np.degrees(batch.states["attitude"][-1, 1]) == pytest.approx(-0.5, abs=0.02)
    assert np.degrees(batch.measurements[-1].attitude[1]) == pytest.approx(0, abs=0.02)
    lost = simulate(scenario, {"metrics.attitude_lost_deg": 0.4}).summary
    assert lost["status"] == "attitude_lost"


@pytest.mark.parametrize(("signal", "flag"), [("attitude", 0), ("rate", 1), ("momentum", 2)])
@pytest.mark.parametrize("manager", ["mpc", "preview"])
def test_a_sensor_that_drops_out_is_missed_by_all_and_ridden_through(manager, signal, flag):
    fault = {"kind": "measurement_dropout", "signal": signal, "start_s": 1210, "end_s": 1490}
    scenario = load_scenario("slew_10", SHORT | {"manager": manager, "faults": [fault]})
    (batch,) = ClosedLoop(scenario).batches(5000)
    assert np.flatnonzero(batch.sensors["valid"][:, flag] == 0).tolist() == [*range(1210, 1490)]
    assert [m.valid[flag] for m in batch.measurements[11:16:2]] == [True, False, True]
    error = batch.states["attitude"] - batch.wheel_commands["reference_attitude"]
    assert len(error) == 4001
    assert np.degrees(np.abs(error).max()) < (0.5 if signal == "momentum" else 0.05)


def test_a_preset_is_nothing_but_its_keys():
    typical = load_scenario("slew_10", SHORT)
    by_hand = typical.model_copy(update={"hardware": "ideal"})
    assert simulate(by_hand).summary["state_digest"] == simulate(typical).summary["state_digest"]
