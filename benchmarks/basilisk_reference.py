"""The yardstick for the direct engine: Basilisk flying a hub, four wheels and attitude control."""

import time

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import attTrackingError, inertial3D, mrpFeedback, rwMotorTorque
from Basilisk.simulation import extForceTorque, reactionWheelStateEffector, simpleNav, spacecraft
from Basilisk.utilities import SimulationBaseClass, macros, simIncludeRW

from sail_core import Scenario


def basilisk_seconds(duration_s: int = 60000) -> float:
    """The time that Basilisk takes to execute, without its set-up and with nothing logged."""
    scenario = Scenario()
    inertia = np.diag(
        np.add(scenario.vehicle.sail_inertia_kg_m2, scenario.vehicle.bus_inertia_kg_m2)
    )
    simulation = SimulationBaseClass.SimBaseClass()
    process = simulation.CreateNewProcess("process")
    process.addTask(simulation.CreateNewTask("task", macros.sec2nano(1.0)))

    craft = spacecraft.Spacecraft()
    craft.hub.mHub, craft.hub.IHubPntBc_B = 111.0, inertia.tolist()
    factory, wheels = (
        simIncludeRW.rwFactory(),
        reactionWheelStateEffector.ReactionWheelStateEffector(),
    )
    for axis in scenario.wheels.axes().T:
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

    simulation.InitializeSimulation()
    simulation.ConfigureStopTime(macros.sec2nano(duration_s))
    began = time.perf_counter()
    simulation.ExecuteSimulation()
    seconds = time.perf_counter() - began
    if not np.linalg.norm(craft.scStateOutMsg.read().sigma_BN) < 1e-3:
        raise RuntimeError("Basilisk did not hold its attitude, so it is no fair yardstick")
    return seconds
