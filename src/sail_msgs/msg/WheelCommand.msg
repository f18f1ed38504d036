# The attitude controller's answer to the plant state with the same stamp.
builtin_interfaces/Time stamp  # simulated time
float64[4] wheel_torque        # N m, rate of change of each wheel's momentum over the next second
float64[3] reference_attitude  # rad, 3-2-1 Euler angles
float64 pointing_error         # rad, angle of the rotation from the reference to the body
