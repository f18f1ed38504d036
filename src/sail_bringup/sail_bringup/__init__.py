"""The graph: its description, launch files, recorder, supervisor and the sail command."""
