"""Sweeps of VQE runs, and the paper reproduced with them."""
