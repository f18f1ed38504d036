# The two missions of month, on typical hardware.
format_version: 1
managers: [baseline, mpc, preview]
set: {duration_s: 2592000, hardware: typical}
scenarios:
  - {extends: hold_0, name: hold}
  - extends: slew_10
    name: daily_slews
    maneuver:
      waypoints:
        - {start_s: 10000, goal_deg: [0, 10, 1]}
        - {start_s: 96400, goal_deg: [0, 0, 0]}
        - {start_s: 182800, goal_deg: [0, 10, 1]}
        - {start_s: 269200, goal_deg: [0, 0, 0]}
        - {start_s: 355600, goal_deg: [0, 10, 1]}
        - {start_s: 442000, goal_deg: [0, 0, 0]}
        - {start_s: 528400, goal_deg: [0, 10, 1]}
        - {start_s: 614800, goal_deg: [0, 0, 0]}
        - {start_s: 701200, goal_deg: [0, 10, 1]}
        - {start_s: 787600, goal_deg: [0, 0, 0]}
        - {start_s: 874000, goal_deg: [0, 10, 1]}
        - {start_s: 960400, goal_deg: [0, 0, 0]}
        - {start_s: 1046800, goal_deg: [0, 10, 1]}
        - {start_s: 1133200, goal_deg: [0, 0, 0]}
        - {start_s: 1219600, goal_deg: [0, 10, 1]}
        - {start_s: 1306000, goal_deg: [0, 0, 0]}
        - {start_s: 1392400, goal_deg: [0, 10, 1]}
        - {start_s: 1478800, goal_deg: [0, 0, 0]}
        - {start_s: 1565200, goal_deg: [0, 10, 1]}
        - {start_s: 1651600, goal_deg: [0, 0, 0]}
        - {start_s: 1738000, goal_deg: [0, 10, 1]}
        - {start_s: 1824400, goal_deg: [0, 0, 0]}
        - {start_s: 1910800, goal_deg: [0, 10, 1]}
        - {start_s: 1997200, goal_deg: [0, 0, 0]}
        - {start_s: 2083600, goal_deg: [0, 10, 1]}
        - {start_s: 2170000, goal_deg: [0, 0, 0]}
        - {start_s: 2256400, goal_deg: [0, 10, 1]}
        - {start_s: 2342800, goal_deg: [0, 0, 0]}
        - {start_s: 2429200, goal_deg: [0, 10, 1]}
        - {start_s: 2515600, goal_deg: [0, 0, 0]}
