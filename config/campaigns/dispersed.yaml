# The three managers on 200 sails that differ from the one that flight code knows.
format_version: 1
scenarios: [slew_10, slew_15]
managers: [baseline, mpc, preview]
seeds: 200
disperse:
  truth.sail.billow_m: {uniform: [0, 0.25]}
  truth.sail.tip_deflection_m: {uniform: [0.8, 1.2], relative: true}
  truth.vehicle.sail_inertia_kg_m2: {uniform: [0.95, 1.05], relative: true, together: true}
  truth.srp.scale: {uniform: [0.95, 1.05]}
  truth.optics.reflectivity: {normal: [0.91, 0.005]}
  truth.optics.specular_fraction: {uniform: [0.92, 0.96]}
