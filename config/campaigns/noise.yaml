# Attitude sensors that are 3, 5 and 10 times as noisy as flight code is told.
format_version: 1
scenarios: [slew_15]
managers: [baseline, mpc, preview]
seeds: 10
grid:
  hardware: [ideal, typical]
  sensors.noise_scale: [3, 5, 10]
