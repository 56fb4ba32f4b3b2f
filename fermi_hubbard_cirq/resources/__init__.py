"""Counts from compiled circuits, the formulas of the paper, and reports."""
