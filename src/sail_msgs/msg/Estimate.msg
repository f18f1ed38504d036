# All that a momentum manager is told, once a manager period.
builtin_interfaces/Time stamp   # simulated time; the answering command carries the same stamp
float64[3] attitude             # rad, 3-2-1 Euler angles
float64[3] rate_b               # rad/s
float64[3] momentum_b           # N m s, the four wheels together
float64[3] error_integral       # rad s, the PID's integral state
float64[3] disturbance_b        # N m about the sail's centre
float64[3] disturbance_sigma_b  # N m, the filter's standard deviation of disturbance_b
float64[] model                 # parameters learnt in flight; empty with the paper's filter
float64[] model_sigma           # their standard deviations
float64 innovation              # squared innovation in sigmas, mean over the values measured
uint8 measured                  # how many of the 12 measured values arrived
float64[4] wheel_momentum       # N m s, momentum_b shared among the wheels by pseudo-inverse
bool[4] wheel_ok                # false while a wheel has failed
float64[3] momentum_integral_b  # N m s^2, integral of the wheels' momentum since the start
float64[2] amt_position         # m
float64[3] srp_force_b          # N, from the on-board model of the nominal sail
float64 rcd_torque              # N m while on, from the on-board model
