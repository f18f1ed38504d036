"""Numbers as printed in Shen and Caverly, "Solar Cruiser Disturbance Torque Estimation and
Predictive Momentum Management". They are only ever compared with, and feed no simulation."""

SRP_TABLE = {
    (0, 0, 0): (17.0, 10.0, 3.13, -0.56, 133.03, 208.78, -1493.80, -6.91),
    (0, 10, 1): (7.43, 25.57, 1.33, -0.64, 143.46, 238.36, -628.25, -3.11),
    (0, 15, 1): (3.62, 61.96, 0.34, -0.64, 145.39, 239.98, -161.19, -0.80),
}
"""By attitude (deg): incidence and clock angle (deg), force (1e-4 N) and torque (1e-6 N·m)."""

RCD_TORQUE_NM = 6.525e-5  # at an incidence of 17°

# Usage is RCD cycles, RCD on-time (s), and AMT travel along b1, along b2 and in sum (cm).
THRESHOLD_USAGE = {
    (0.1, 0.3): (42, 6316, 220.52, 152.24, 372.76),
    (0.2, 0.6): (28, 5554, 235.25, 147.82, 383.07),
    (0.3, 0.9): (12, 4989, 241.13, 144.74, 385.87),
}
"""The MPC on the 15° slew, by AMT and RCD threshold."""

COMPARISON_USAGE = {
    ("baseline", "slew"): (5, 3900, 171.48, 62.24, 233.72),
    ("baseline", "hold"): (1, 1700, 63.26, 62.05, 125.31),
    ("mpc", "slew"): (10, 4695, 208.75, 142.22, 350.97),
    ("mpc", "hold"): (0, 0, 9.53, 12.65, 22.18),
}
"""On the 10° slew, by manager and window."""

STEP_MS = 32.86 + 39.80
"""The QP and the prediction model, in MATLAB on a Core i5-13400."""
