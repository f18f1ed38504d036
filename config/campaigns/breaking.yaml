# Each effect turned up in turn on the 15° slew, unknown to flight code, until preview breaks.
format_version: 1
managers: [preview]
seeds: 3
set: {hardware: typical}
scenarios:
  - {name: noise 30, sensors.noise_scale: 30}
  - {name: noise 100, sensors.noise_scale: 100}
  - {name: noise 300, sensors.noise_scale: 300}
  - {name: gyro_bias 10, truth.gyro.bias_deg_h: 10}
  - {name: gyro_bias 100, truth.gyro.bias_deg_h: 100}
  - {name: gyro_bias 1000, truth.gyro.bias_deg_h: 1000}
  - {name: outage 1000, truth.star_tracker.outage_s: 1000}
  - {name: outage 3000, truth.star_tracker.outage_s: 3000}
  - {name: outage 5900, truth.star_tracker.outage_s: 5900}
  - {name: coulomb 0.005, truth.wheels.coulomb_friction_nm: 0.005}
  - {name: coulomb 0.015, truth.wheels.coulomb_friction_nm: 0.015}
  - {name: coulomb 0.03, truth.wheels.coulomb_friction_nm: 0.03}
  - {name: viscous 0.02, truth.wheels.viscous_friction_nm_nms: 0.02}
  - {name: viscous 0.05, truth.wheels.viscous_friction_nm_nms: 0.05}
  - {name: viscous 0.15, truth.wheels.viscous_friction_nm_nms: 0.15}
  - {name: misalignment 3, truth.wheels.misalignment_deg: 3}
  - {name: misalignment 10, truth.wheels.misalignment_deg: 10}
  - {name: misalignment 30, truth.wheels.misalignment_deg: 30}
  - {name: tachometer 0.01, truth.wheels.tachometer_step_nms: 0.01}
  - {name: tachometer 0.03, truth.wheels.tachometer_step_nms: 0.03}
  - {name: tachometer 0.1, truth.wheels.tachometer_step_nms: 0.1}
  - {name: encoder 0.001, truth.amt.encoder_step_m: 0.001}
  - {name: encoder 0.005, truth.amt.encoder_step_m: 0.005}
  - {name: encoder 0.02, truth.amt.encoder_step_m: 0.02}
  - {name: backlash 0.003, truth.amt.backlash_m: 0.003}
  - {name: backlash 0.01, truth.amt.backlash_m: 0.01}
  - {name: backlash 0.05, truth.amt.backlash_m: 0.05}
  - {name: amt_speed 0.0003, truth.amt.max_rate_m_s: [0.0003, 0.0003]}
  - {name: amt_speed 0.0001, truth.amt.max_rate_m_s: [0.0001, 0.0001]}
  - {name: amt_speed 0.00005, truth.amt.max_rate_m_s: [0.00005, 0.00005]}
  - {name: bending 0.02, truth.bending.frequency_hz: [0.02, 0.02, 0.02]}
  - {name: bending 0.005, truth.bending.frequency_hz: [0.005, 0.005, 0.005]}
  - {name: bending 0.002, truth.bending.frequency_hz: [0.002, 0.002, 0.002]}
  - {name: inertia 1.2, truth.vehicle.inertia_scale: 1.2}
  - {name: inertia 1.6, truth.vehicle.inertia_scale: 1.6}
  - {name: inertia 2.5, truth.vehicle.inertia_scale: 2.5}
  - {name: sunlight 0.7, truth.srp.scale: 0.7}
  - {name: sunlight 0.4, truth.srp.scale: 0.4}
  - {name: sunlight 0.2, truth.srp.scale: 0.2}
  - {name: tip_off 0.005, maneuver.initial_rate_deg_s: [0, 0.005, 0]}
  - {name: tip_off 0.01, maneuver.initial_rate_deg_s: [0, 0.01, 0]}
  - {name: tip_off 0.02, maneuver.initial_rate_deg_s: [0, 0.02, 0]}
