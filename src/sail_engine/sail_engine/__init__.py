"""The direct engine: plant and flight software in one process."""
