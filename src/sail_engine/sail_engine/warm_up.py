"""Compile and cache every kernel, so that the first real run starts at once."""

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
    controller.step(plant.state)
    plant.judge(controller.command)
    plant.advance(controller.command)


if __name__ == "__main__":
    print("Compiling the kernels, once")
    warm_up()
