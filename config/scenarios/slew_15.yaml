# Pitch by 15° and back: the paper's main case, which the baseline manager cannot fly.
format_version: 1
maneuver:
  goal_deg: [0, 15, 1]
