"""The fermionic circuit, its gates and starts, and swap networks."""
