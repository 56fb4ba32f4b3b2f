"""Exact expectations, in polynomial time, for circuits with one onsite step."""
