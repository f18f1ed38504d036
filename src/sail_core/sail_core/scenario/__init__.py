"""The scenario: its schema, and reading it from files, the command line and ROS parameters."""
