# Telemetry from the attitude controller, once a manager period.
builtin_interfaces/Time stamp   # simulated time
float64[3] attitude             # rad, 3-2-1 Euler angles; noisy
float64[3] rate_b               # rad/s; noisy
float64[3] momentum_b           # N m s, the four wheels together; noisy
float64[3] error_integral       # rad s, the PID's integral state; noisy
bool[4] valid                   # one flag for each field above; a field that dropped out is zero
float64[4] wheel_momentum       # N m s, each wheel's tachometer; noisy
bool[4] wheel_ok                # false while a wheel has failed
float64[3] momentum_integral_b  # N m s^2, integral of momentum_b since the start
float64[2] amt_position         # m
float64 rcd_pulse               # s, signed time for which the RCDs were on in the past period
float64[3] srp_force_b          # N, from the on-board model of the nominal sail
float64 rcd_torque              # N m while on, from the on-board model
