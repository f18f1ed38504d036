from dataclasses import replace

import numpy as np
import pytest

from sail_baseline.thresholds import BaselineManager
from sail_core import Estimate, load_scenario
from sail_core.messages import blank


def estimate(momentum_b, **more):
    return replace(blank(Estimate), momentum_b=np.array(momentum_b, float), **more)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_rcds_have_hysteresis(sign):
    manager = BaselineManager(load_scenario("hold_0"))
    pulses = [
        manager.step(estimate((0, 0, sign * h))).rcd_pulse for h in (0.1, 0.13, 0.04, 0.03, 0.1)
    ]
    assert pulses == [0, -100 * sign, -100 * sign, 0, 0]


def test_each_amt_channel_wakes_alone_and_holds_when_at_rest():
    manager, here = BaselineManager(load_scenario("hold_0")), np.array([0.01, -0.01])
    steps = [(0.2, 0.2, 0), (0.2, 0.3, 0), (0.3, 0.15, 0), (0.1, 0.1, 0), (-3, 3, 0)]
    moves = [manager.step(estimate(h, amt_position=here)).amt_position for h in steps]
    wanted = [here, (0.03, -0.01), (0.015, -0.03), here, (0.06, 0.04)]
    assert np.array(moves) == pytest.approx(np.array(wanted))
