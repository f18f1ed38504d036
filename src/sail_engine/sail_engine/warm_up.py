"""Compile and cache every kernel, so that the first real run starts at once."""

import numpy as np

from sail_adcs.controller import AttitudeController
from sail_core.scenario.load import load_scenario
from sail_dynamics.plant import Plant
from sail_engine.direct import summarise


def warm_up() -> None:
    for manager in ("mpc", "preview"):
        scenario = load_scenario("slew_15", {"manager": manager, "duration_s": 200})
        summarise(scenario)
    # The nodes call these from Python, where the direct engine inlines them.
    plant, controller = Plant(scenario), AttitudeController(scenario)
    controller.step(np.array(plant.state)[0])
    plant.judge(np.array(controller.command)[0])
    plant.advance(np.array(controller.command)[0])


if __name__ == "__main__":
    print("Compiling the kernels, once")
    warm_up()
