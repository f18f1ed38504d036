# Pitch by 10.5° and back: where the paper's baseline saturates its wheels.
format_version: 1
maneuver:
  goal_deg: [0, 10.5, 1]
