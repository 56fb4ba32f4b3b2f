"""The optimisation loop and its run records."""
