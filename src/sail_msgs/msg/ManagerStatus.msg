# How the manager came to the command with the same stamp.
uint8 OK=0                     # its own law, or a converged solve
uint8 RELAXED=1                # fallback: no plan met the hard limits, so they were lifted
uint8 FALLBACK=2               # fallback: no usable solve, so a fixed unloading law acted

builtin_interfaces/Time stamp       # simulated time
uint8 status
string detail
float64 cost                        # the optimum's cost; 0 where nothing was optimised
uint32 iterations
float64[] predicted_wheel_momentum  # N m s, four values for each period of the horizon, from now
