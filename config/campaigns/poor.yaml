# The three managers on the 15° slew, on poor hardware.
format_version: 1
scenarios: [slew_15]
managers: [baseline, mpc, preview]
seeds: 20
set: {hardware: poor}
