import numpy as np
import pytest

from sail_core import load_scenario
from sail_engine.closed_loop import ClosedLoop
from sail_estimator.square_root import SquareRootFilter
from sail_models.learnt_model import FORCE, INERTIA, RCD
from sail_studies import simulate
from sail_studies.campaign.load import load_campaign

OTHER_SAIL = {
    "sail": {"billow_m": [0.02, 0.24, 0.1, 0.2], "tip_deflection_m": [-0.58, 0.43, -0.45, 0.55]},
    "vehicle": {"inertia_scale": 1.04},
    "srp": {"scale": 0.96},
}


def errors(run, after_s):
    times, truth = run["estimated_disturbance"].time_s, run["disturbance"]
    error = run["estimated_disturbance"].values - truth.values[np.searchsorted(truth.time_s, times)]
    return error[times > after_s], run["disturbance_sigma"].values[times > after_s]


def rms(values):
    return np.sqrt(np.mean(values**2, axis=0))


def test_the_square_root_form_is_the_textbook_filter():
    rng, n = np.random.default_rng(0), 7
    x, sigma = rng.normal(size=n), rng.uniform(0.5, 2, n)
    ours, p = SquareRootFilter(x.copy(), sigma), np.diag(sigma**2)
    for _ in range(20):
        f, q, r = rng.normal(size=(n, n)) / 2, rng.uniform(0.1, 1, n), rng.uniform(0.1, 1, 4)
        y, valid = rng.normal(size=4), rng.random(4) < 0.7
        ours.predict(f @ ours.mean, f, np.diag(q))
        ours.update(y, r, valid)
        x, p, h = f @ x, f @ p @ f.T + np.diag(q**2), np.eye(n)[:4][valid]
        gain = p @ h.T @ np.linalg.inv(h @ p @ h.T + np.diag(r[valid] ** 2))
        x, p = x + gain @ (y[valid] - h @ x), (np.eye(n) - gain @ h) @ p
        assert ours.mean == pytest.approx(x)
        assert ours.root.T @ ours.root == pytest.approx(p)


def test_the_papers_filter_finds_the_torque_and_doubts_it_more_in_a_slew():
    quiet = simulate(
        "hold_10", {"duration_s": 10000, "sensors.noise_scale": 0, "manager": "baseline"}
    )
    assert (np.median(np.abs(errors(quiet, 5000)[0]), axis=0) < 2e-6).all()
    keys = {"duration_s": 11000, "estimator.torque_rate_gain_nms2": [500] * 3}
    sigma = simulate("slew_15", keys)["disturbance_sigma"].values[:, 1]
    added = 500 * np.radians(0.01) ** 2
    assert sigma[-1] ** 2 - sigma[90] ** 2 == pytest.approx(added, rel=0.05)


@pytest.mark.parametrize("name", ["slew_10", "slew_15"])
def test_the_learning_filter_in_the_hold(name):
    error, sigma = errors(simulate(name, {"manager": "preview"}), 30000)
    assert (rms(error) < (1e-6, 1e-6, 3e-7)).all()
    assert (np.abs(error) < 3 * sigma).all()


def test_the_learning_filter_learns_another_vehicle():
    keys = {"manager": "preview", "truth": OTHER_SAIL, "duration_s": 30000}
    run = simulate("slew_15", keys)
    error, sigma = errors(run, 0)
    assert (np.abs(error) < 3 * sigma).mean() > 0.99
    assert 0.5 < run["innovation"].values.mean() < 1.5
    assert (rms(errors(run, 20000)[0]) < 3e-6).all()

    *_, batch = ClosedLoop(load_scenario("slew_15", keys)).batches(40000)
    model = batch.estimates[-1].model
    assert model[INERTIA][1:] == pytest.approx([0.04, 0.04], abs=1e-3)
    assert model[FORCE][2] == pytest.approx(-0.04, abs=2e-3)


def test_the_learning_filter_tells_other_optics_and_weak_rcds_from_a_torque():
    truth = {"optics": {"reflectivity": 0.9, "specular_fraction": 0.92}, "rcd": {"torque_nm": 6e-5}}
    keys = {"manager": "preview", "truth": truth, "maneuver.goal_deg": [0, -5, 1]}
    run = simulate("slew_15", keys)
    assert run.summary["windows"]["all"]["rcd_on_s"] > 1000
    error, sigma = errors(run, 0)
    assert ((np.abs(error) < 3 * sigma).mean(axis=0) > 0.99).all()

    *_, batch = ClosedLoop(load_scenario("slew_15", keys)).batches(40000)
    assert batch.estimates[-1].model[RCD] == pytest.approx(6 / 6.525 - 1, abs=2e-3)


def test_the_learning_filter_follows_a_step_of_torque():
    step = {"kind": "torque_step", "start_s": 3050, "torque_nm": [2e-4, 1e-4, -1e-5]}
    run = simulate("hold_0", {"manager": "preview", "duration_s": 6000, "faults": [step]})
    assert run["innovation"].values[30] > 100
    assert np.abs(errors(run, 4000)[0]).max() < 5e-6


def test_the_learning_filters_sigma_fits_its_errors_over_dispersed_sails():
    plan = load_campaign("dispersed")
    cases = (plan.case(number).scenario() for number in range(602, 1200, 72))
    in_sigmas = rms(np.concatenate([np.divide(*errors(simulate(case), 30000)) for case in cases]))
    assert ((in_sigmas > 0.5) & (in_sigmas < 2)).all(), in_sigmas
