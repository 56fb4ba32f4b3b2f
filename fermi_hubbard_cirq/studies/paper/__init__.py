"""The paper's results, each with the runs that recompute it."""
