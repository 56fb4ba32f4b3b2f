"""Densities and correlations on the lattice, from states and from shots."""
