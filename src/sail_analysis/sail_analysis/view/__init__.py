"""`sail view`: a run in 3-D in the browser."""
