"""Which nodes a graph has, and what each role in the loop reads and must publish."""

from typing import NamedTuple

from sail_core import topics
from sail_core.external import external_roles
from sail_core.scenario.schema import Scenario
from sail_core.topics import Topic
from sail_ros.parameters import GraphOptions

DRIVERS = ("plant", "bridge", "player")
"""The nodes that drive time. A graph has one."""


class Interface(NamedTuple):
    inputs: tuple[Topic, ...]
    outputs: tuple[Topic, ...]
    """Those that the loop waits for."""
    joined: tuple[Topic, ...] = ()
    """What our node joins to its input by the stamp. A user's node need not read these."""


def interfaces(scenario: Scenario) -> dict[str, Interface]:
    """Of each role that the scenario has, in the order of the loop."""
    sensors = (topics.SENSORS,) if scenario.adcs.feedback == "sensors" else ()
    inputs = (topics.EFFECTOR_STATE,) if scenario.effectors else ()
    offset = (topics.ROLL_OFFSET,) if scenario.maneuver.free_roll else ()
    orbit = (topics.NAVIGATION,) if scenario.orbit.propagated else ()
    commands: tuple[Topic, ...] = ()
    turn: tuple[Topic, ...] = ()
    if scenario.manager != "none":
        commands = (topics.MOMENTUM_COMMAND, *[topics.EFFECTOR_COMMAND] * len(inputs))
        turn = (topics.ROLL_COMMAND,) * len(offset)
    joined = inputs + orbit + offset
    roles = {
        "plant": Interface(
            (topics.WHEEL_COMMAND, *commands), (topics.STATE, *sensors, *inputs, *orbit)
        ),
        "adcs": Interface(
            sensors or (topics.STATE,),
            (topics.WHEEL_COMMAND, topics.MEASUREMENT, *offset),
            (*inputs, *orbit, *commands[1:], *turn),
        ),
        "estimator": Interface((topics.MEASUREMENT,), (topics.ESTIMATE,), joined),
    }
    if commands:
        roles["manager"] = Interface((topics.ESTIMATE,), commands + turn, joined)
    return roles


def readers(scenario: Scenario, topic: Topic) -> list[str]:
    """The roles in which a node of ours reads this topic."""
    roles = interfaces(scenario)
    return [role for role, its in roles.items() if topic in (*its.inputs, *its.joined)]


def live_roles(scenario: Scenario, options: GraphOptions) -> list[str]:
    """The roles that a node fills, where a replay takes the others from its bag."""
    roles = list(interfaces(scenario))
    if not options.replay:
        return roles
    return roles[roles.index("estimator") :] if options.compare else []


def externals(scenario: Scenario, options: GraphOptions) -> list[str]:
    """The roles that the user's nodes fill."""
    return [role for role in live_roles(scenario, options) if role in external_roles(scenario)]


def external_readers(
    scenario: Scenario, options: GraphOptions, topic: Topic
) -> list[tuple[str, Topic]]:
    """The roles in which a user's node must read this topic, each with its first output."""
    roles = interfaces(scenario)
    theirs = [role for role in externals(scenario, options) if topic in roles[role].inputs]
    return [(role, roles[role].outputs[0]) for role in theirs]


def members(scenario: Scenario, options: GraphOptions) -> list[str]:
    """The nodes under the supervisor, the one that drives time first. No external node."""
    theirs = externals(scenario, options)
    ours = [role for role in live_roles(scenario, options) if role not in theirs]
    if options.replay:
        return ["player", *ours]
    return [*["bridge"] * ("plant" in theirs), *ours, "recorder"]


def sets_the_pace(scenario: Scenario) -> bool:
    """Whether the loop passes through a node of ours, without which nothing can hold it."""
    loop = {"plant", "adcs"} if scenario.manager == "none" else set(interfaces(scenario))
    return not loop <= set(external_roles(scenario))


def optional_truths(scenario: Scenario) -> list[Topic]:
    """What an external plant may publish for analysis, but does not owe."""
    truths = topics.SRP_TRUTH, topics.EFFECTOR_TRUTH, topics.ORBIT_TRUTH
    return [t for t in truths if t in topics.recorded(scenario)]


def relays(scenario: Scenario, options: GraphOptions) -> dict[Topic, Topic]:
    """The topics of external nodes, each with the hidden copy on which our nodes read it.

    The node that drives time checks each message and passes it on. So nothing that it refuses is
    flown or stored, and it can hold the loop. Momentum commands go to no other node but the
    recorder, which takes them as they are.
    """
    theirs = externals(scenario, options)
    relayed = [topic for role in theirs for topic in interfaces(scenario)[role].outputs]
    relayed += optional_truths(scenario) if "plant" in theirs else []
    return {t: Topic(f"_{t.name}", t.type) for t in relayed if t is not topics.MOMENTUM_COMMAND}
