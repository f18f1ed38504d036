# Twice the pitch rate, a slew away from the Sun, and one about two axes.
format_version: 1
scenarios:
  - {extends: slew_15, name: twice_the_rate, maneuver: {rate_deg_s: [0.01, 0.02, 0.0035]}}
  - {extends: slew_15, name: away_from_sun, maneuver: {goal_deg: [0, -5, 1]}}
  - {extends: slew_15, name: two_axes, maneuver: {goal_deg: [-10, 15, 1]}}
managers: [baseline, mpc, preview]
seeds: 10
