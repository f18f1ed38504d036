# What sunlight really does to the sail. For analysis: flight code must not subscribe.
builtin_interfaces/Time stamp  # simulated time
float64[3] force_b             # N
float64[3] disturbance_b       # N m about the sail's centre, with any torque fault
float64 rcd_torque             # N m about b3 while the RCDs are on
float64 sun_incidence          # rad
float64 sun_clock              # rad
