"""The Green's function and its spectrum."""
