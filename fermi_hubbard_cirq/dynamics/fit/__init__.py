"""Angles fitted to the exact evolution of a few fermions, and the error that is left."""
