# Actuator faults, slews with 100 s of notice, a tip-off and wheels that start half full.
format_version: 1
managers: [baseline, mpc, preview]
seeds: 3
set: {hardware: typical}
scenarios:
  - extends: slew_15
    name: wheel_before
    faults: [{kind: wheel_failure, wheel: 1, start_s: 5000}]
  - extends: slew_15
    name: wheel_during
    faults: [{kind: wheel_failure, wheel: 2, start_s: 10400}]
  - extends: slew_15
    name: amt_1_for_good
    faults: [{kind: amt_stuck, axis: 1, start_s: 5000}]
  - extends: slew_15
    name: amt_1_in_hold
    faults: [{kind: amt_stuck, axis: 1, start_s: 26000}]
  - extends: slew_15
    name: amt_1_in_slew
    faults: [{kind: amt_stuck, axis: 1, start_s: 10300, end_s: 11300}]
  - extends: slew_15
    name: amt_2_for_good
    faults: [{kind: amt_stuck, axis: 2, start_s: 5000}]
  - extends: slew_15
    name: rcd_on_plus
    faults: [{kind: rcd_stuck_on, direction: 1, start_s: 8000, end_s: 35000}]
  - extends: slew_15
    name: rcd_on_minus
    faults: [{kind: rcd_stuck_on, direction: -1, start_s: 8000, end_s: 35000}]
  - extends: slew_15
    name: rcd_off
    faults: [{kind: rcd_stuck_off, start_s: 0}]
  - extends: slew_15
    name: late_notice
    maneuver:
      waypoints:
        - {start_s: 10000, announced_s: 9900, goal_deg: [0, 15, 1]}
        - {start_s: 20000, announced_s: 19900, goal_deg: [0, 0, 0]}
  - extends: slew_15
    name: tip_off
    maneuver: {initial_rate_deg_s: [0.003, -0.003, 0.001]}
  - extends: slew_15
    name: half_full
    wheels: {initial_momentum_nms: [-0.5, -0.5, 0.5, 0.5]}
