# Pitch by 10° and back: the case on which the paper compares its MPC with the baseline.
format_version: 1
maneuver:
  goal_deg: [0, 10, 1]
