format_version: 1
manager: preview
tuning: scaled # gains and thresholds follow this vehicle's size
duration_s: 8000
sail:
  mesh_file: own_sail.obj
  mesh_unit: mm
  tangent: in_plane
vehicle:
  bus_mass_kg: 12
  sail_mass_kg: 10
  bus_inertia_kg_m2: [0.15, 0.15, 0.2]
  sail_inertia_kg_m2: [70, 70, 140]
  sail_offset_m: 0.15
wheels:
  max_momentum_nms: 0.03
  max_torque_nm: 0.004
amt:
  max_position_m: [0.04, 0.04]
  max_rate_m_s: [0.0002, 0.0002]
rcd:
  torque_nm: 2.0e-6
maneuver:
  rate_deg_s: [0.02, 0.02, 0.005]
  waypoints:
    - {start_s: 2000, goal_deg: [0, 15, 0]}
    - {start_s: 5000, goal_deg: [5, -5, 2]}
