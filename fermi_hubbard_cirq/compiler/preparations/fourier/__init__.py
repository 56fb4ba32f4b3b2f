"""The fermionic Fourier transform of a lattice, four ways (the paper's last appendix)."""
