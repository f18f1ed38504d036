# The vehicle's true state, every simulated second.
# Frames: a is inertial; b is the body (b1 yaw, b2 pitch, b3 roll, along the sail's normal).
builtin_interfaces/Time stamp  # simulated time
float64[3] attitude            # rad, 3-2-1 Euler angles of b from a, about b1, b2, b3
float64[3] rate_b              # rad/s
float64[4] wheel_momentum      # N m s, each wheel about its own axis
float64[2] amt_position        # m, the sail's centre from the bus, along b1 and b2
float64[2] amt_travel          # m, path length since the start
float64 rcd_duty               # signed part of the last second for which the RCDs were on
float64 rcd_on_time            # s since the start
uint32 rcd_cycles              # continuous on-periods begun since the start
uint32 clipped_commands        # momentum commands cut to an actuator's limit since the start
bool[4] wheel_ok               # false while a wheel has failed
