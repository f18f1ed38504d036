"""Kalman filters for the disturbance torque."""
