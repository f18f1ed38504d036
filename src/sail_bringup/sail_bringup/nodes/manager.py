"""A user's manager class as a node."""

from sail_ros.manager_node import ManagerNode

NODE = ManagerNode
