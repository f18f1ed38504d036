# All that the attitude controller is told, every simulated second, if adcs.feedback is sensors.
builtin_interfaces/Time stamp  # simulated time
float64[4] attitude_xyzw       # the star tracker's quaternion; it turns body vectors into frame a
float64[3] rate_b              # rad/s, from the gyro
float64[4] wheel_momentum      # N m s, from each wheel's tachometer
float64[2] amt_position        # m, from the encoders on the AMT's motors
float64 rcd_duty               # signed part of the last second for which the RCDs were on
bool[4] valid                  # one flag for each of the first four; a field with no reading is zero
bool[4] wheel_ok               # false while a wheel reports its failure
