# The second vehicle, with the tuning that each manager gets by rule.
format_version: 1
scenarios: [nea_scout]
managers: [baseline, mpc, preview]
seeds: 10
grid:
  hardware: [ideal, typical, poor]
