"""Backends that evaluate an ansatz."""
