"""The yardstick for the direct engine: Basilisk flying a hub, four wheels and attitude control.

Run as a program, it is a whole process that logs its states. It imports nothing of ours.
"""

import time

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import attTrackingError, inertial3D, mrpFeedback, rwMotorTorque
from Basilisk.simulation import extForceTorque, reactionWheelStateEffector, simpleNav, spacecraft
from Basilisk.utilities import SimulationBaseClass, macros, simIncludeRW

# The default vehicle's: its inertia (kg·m²), and each wheel's angle from b3 and about it.
_INERTIA = 8053.81, 8053.81, 16105.67
_CONE, _AZIMUTHS = np.radians(60), np.radians([45, 135, 225, 315])


def basilisk_seconds(duration_s: int = 60000, *, logged: bool = False) -> float:
    """The time that Basilisk takes to execute, without its set-up.

    If `logged`, it keeps the hub's and the wheels' states of each second, in memory.
    """
    inertia = np.diag(_INERTIA)
    simulation = SimulationBaseClass.SimBaseClass()
    process = simulation.CreateNewProcess("process")
    process.addTask(simulation.CreateNewTask("task", macros.sec2nano(1.0)))

    craft = spacecraft.Spacecraft()
    craft.hub.mHub, craft.hub.IHubPntBc_B = 111.0, inertia.tolist()
    factory, wheels = (
        simIncludeRW.rwFactory(),
        reactionWheelStateEffector.ReactionWheelStateEffector(),
    )
    for azimuth in _AZIMUTHS:
        axis = np.append(
            np.sin(_CONE) * np.array([np.cos(azimuth), np.sin(azimuth)]), np.cos(_CONE)
        )
        factory.create("custom", axis.tolist(), Js=0.01, u_max=0.1, useMinTorque=False)
    factory.addToSpacecraft("wheels", wheels, craft)
    disturbance = extForceTorque.ExtForceTorque()
    disturbance.extTorquePntB_B = [[2e-6], [-1.5e-5], [-7e-7]]
    craft.addDynamicEffector(disturbance)

    navigation, reference = simpleNav.SimpleNav(), inertial3D.inertial3D()
    tracking, feedback = attTrackingError.attTrackingError(), mrpFeedback.mrpFeedback()
    motors = rwMotorTorque.rwMotorTorque()
    reference.sigma_R0N = [0.0, 0.0, 0.0]
    feedback.K, feedback.P, feedback.Ki = 1.0, 112.0, -1.0
    motors.controlAxes_B = np.eye(3).ravel().tolist()
    vehicle = messaging.VehicleConfigMsg().write(
        messaging.VehicleConfigMsgPayload(ISCPntB_B=inertia.ravel().tolist())
    )
    geometry = factory.getConfigMessage()
    navigation.scStateInMsg.subscribeTo(craft.scStateOutMsg)
    tracking.attNavInMsg.subscribeTo(navigation.attOutMsg)
    tracking.attRefInMsg.subscribeTo(reference.attRefOutMsg)
    feedback.guidInMsg.subscribeTo(tracking.attGuidOutMsg)
    feedback.vehConfigInMsg.subscribeTo(vehicle)
    feedback.rwParamsInMsg.subscribeTo(geometry)
    feedback.rwSpeedsInMsg.subscribeTo(wheels.rwSpeedOutMsg)
    motors.rwParamsInMsg.subscribeTo(geometry)
    motors.vehControlInMsg.subscribeTo(feedback.cmdTorqueOutMsg)
    wheels.rwMotorCmdInMsg.subscribeTo(motors.rwMotorTorqueOutMsg)
    for model in (wheels, disturbance, craft, navigation, reference, tracking, feedback, motors):
        simulation.AddModelToTask("task", model)
    logs = [craft.scStateOutMsg.recorder(), wheels.rwSpeedOutMsg.recorder()] if logged else []
    for log in logs:
        simulation.AddModelToTask("task", log)

    simulation.InitializeSimulation()
    simulation.ConfigureStopTime(macros.sec2nano(duration_s))
    began = time.perf_counter()
    simulation.ExecuteSimulation()
    seconds = time.perf_counter() - began
    if not np.linalg.norm(craft.scStateOutMsg.read().sigma_BN) < 1e-3:
        raise RuntimeError("Basilisk did not hold its attitude, so it is no fair yardstick")
    if any(len(log.times()) != duration_s + 1 for log in logs):
        raise RuntimeError("Basilisk did not log every second")
    return seconds


if __name__ == "__main__":
    basilisk_seconds(logged=True)
