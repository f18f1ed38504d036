"""Who can hear a graph: the DDS profile, and a domain for each run."""

import os
import random
import socket
from typing import Literal

from sail_core.errors import InputError
from sail_core.resources import config_dir

Network = Literal["loopback", "lan"]

MAX_DOMAIN = 232
_PRIVATE_DOMAINS = range(20, 101)  # above those people pick by hand, below ephemeral ports
_OTHER_WAYS_OUT = ("ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY", "FASTDDS_BUILTIN_TRANSPORTS")


def environment(network: Network, domain: int) -> dict[str, str]:
    """The variables with which any ROS program joins such a graph."""
    return {
        "ROS_DOMAIN_ID": str(domain),
        "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",
        # LOCALHOST would still bind every interface, so the profile does the confining.
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT" if network == "loopback" else "SUBNET",
        "FASTRTPS_DEFAULT_PROFILES_FILE": str(config_dir() / "dds" / f"{network}.xml"),
    }


def join(network: Network, domain: int) -> None:
    """Set this process up for the graph. Call it before `rclpy.init`."""
    os.environ.update(environment(network, domain), SKIP_DEFAULT_XML_FILE="1")
    if network == "loopback":
        for name in (*_OTHER_WAYS_OUT, "ROS_STATIC_PEERS"):
            os.environ.pop(name, None)


class DomainClaim:
    """A DDS domain that no other run on this host may use while this object lives.

    The claim is a name in the abstract Unix socket namespace: it leaves no file, holds across
    users, and ends with the process.
    """

    def __init__(self, wanted: int | None) -> None:
        self._socket = socket.socket(socket.AF_UNIX)
        if wanted is None:
            shuffled = random.SystemRandom().sample(_PRIVATE_DOMAINS, len(_PRIVATE_DOMAINS))
            wanted = next((d for d in shuffled if _is_quiet(d) and self._claim(d)), None)
            problem = "every private DDS domain is in use; wait for a run to end"
        elif not self._claim(wanted):
            wanted, problem = None, f"domain: another run on this host is using {wanted}"
        if wanted is None:
            self.release()
            raise InputError(problem)
        self.domain = wanted

    def release(self) -> None:
        self._socket.close()

    def _claim(self, domain: int) -> bool:
        try:
            self._socket.bind(f"\0sail-dds-domain-{domain}")
        except OSError:
            return False
        return True


def _is_quiet(domain: int) -> bool:
    """Whether no participant on this host holds one of the domain's first discovery ports."""
    for participant in range(16):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            try:
                probe.bind(("127.0.0.1", 7410 + 250 * domain + 2 * participant))
            except OSError:
                return False
    return True
