"""The threshold manager as a node."""

from sail_models.reference import Reference
from sail_ros.manager_node import ManagerNode


class BaselineNode(ManagerNode):
    keys = ("maneuver", "amt", "adcs", "baseline")

    def prepare(self) -> None:
        super().prepare()
        Reference(self.scenario.maneuver).at(0)  # compile before the run is timed


NODE = BaselineNode
