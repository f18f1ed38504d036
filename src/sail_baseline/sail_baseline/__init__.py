"""NASA's threshold momentum manager."""
