# The three managers on both slews, on typical hardware, over 20 seeds.
format_version: 1
scenarios: [slew_10, slew_15]
managers: [baseline, mpc, preview]
seeds: 20
set: {hardware: typical}
