"""The predictive managers as a node."""

from sail_core.manager import ManagerHost
from sail_core.messages import Estimate, blank
from sail_ros.manager_node import VEHICLE_KEYS, ManagerNode


class PredictiveNode(ManagerNode):
    keys = (*VEHICLE_KEYS, "mpc", "preview")

    def prepare(self) -> None:
        super().prepare()
        ManagerHost(self.scenario).step(blank(Estimate))  # compile before the run is timed


NODE = PredictiveNode
