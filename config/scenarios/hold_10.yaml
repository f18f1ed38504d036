# Hold 10° of pitch: the paper's test of the MPC with and without the torque estimate.
format_version: 1
maneuver:
  initial_deg: [0, 10, 1]
  goal_deg: [0, 10, 1]
