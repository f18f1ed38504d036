# A vehicle like NEA Scout, with a mesh, roll thrusters and an orbit, and no tuning of its own.
# "Public" marks what Lockett et al. give (NTRS 20170001501). The rest is assumed.
format_version: 1
manager: preview
tuning: scaled
held_to: sun
sail:
  mesh_file: nea_scout.obj # public: 86 m², and the default optics. Assumed: the shape
  tangent: in_plane
optics:
  back_light: true # assumed: the default back coefficients
vehicle: # all assumed
  bus_mass_kg: 6
  sail_mass_kg: 8 # with all that stays with the sail when the AMT moves
  bus_inertia_kg_m2: [0.025, 0.035, 0.045]
  bus_products_kg_m2: [0.002, -0.001, 0.001]
  sail_inertia_kg_m2: [12, 12.5, 24.4]
  sail_products_kg_m2: [0.2, 0.02, -0.03]
  sail_offset_m: 0.12
  bus_offset_m: [0.006, -0.004]
amt:
  max_position_m: [0.08, 0.034] # public: about 16 × 6.8 cm of travel
  max_rate_m_s: [0.0002, 0.0002] # assumed
wheels: # all assumed
  spin_axes: [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]]
  max_momentum_nms: [0.015, 0.015, 0.03, 0.015]
  max_torque_nm: [0.004, 0.004, 0.006, 0.004]
thrusters:
  fitted: true # public: thrusters for roll. Assumed: their figures
  thrust_n: 0.05
  arm_m: 0.1
  least_pulse_s: 0.02
  specific_impulse_s: 40
orbit: # assumed
  semi_major_axis_au: 1.05
  eccentricity: 0.1
  true_anomaly_deg: 60
maneuver: # assumed
  rate_deg_s: [0.02, 0.02, 0.02]
  waypoints_file: nea_scout.csv
