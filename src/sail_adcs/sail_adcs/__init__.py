"""The 1 Hz attitude controller, wheel allocator and telemetry."""
