# Hold the zero attitude, 17° from the Sun, where the disturbance torque is largest.
format_version: 1
maneuver:
  goal_deg: [0, 0, 0]
