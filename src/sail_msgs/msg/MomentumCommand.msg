# A momentum manager's answer to the estimate with the same stamp.
builtin_interfaces/Time stamp  # simulated time, copied from the estimate
float64[2] amt_position        # m; each axis drives there at full speed, then holds
float64 rcd_pulse              # s on, from the stamp; the sign is the torque's, about b3
