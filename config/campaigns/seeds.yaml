# The three managers on both slews, over 20 seeds of the sensors' noise.
format_version: 1
scenarios: [slew_10, slew_15]
managers: [baseline, mpc, preview]
seeds: 20
