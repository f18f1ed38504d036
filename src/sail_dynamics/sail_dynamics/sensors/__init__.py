"""The sensors that flight code reads, a file for each. `suite.py` gathers them."""
