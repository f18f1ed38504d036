# The three managers on the 15° slew, on typical hardware as Basilisk simulates it.
format_version: 1
scenarios: [slew_15]
managers: [baseline, mpc, preview]
seeds: 20
set: {hardware: typical, plant: basilisk, sail.tangent: in_plane}
