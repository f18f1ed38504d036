"""The nodes around the closed loop."""
