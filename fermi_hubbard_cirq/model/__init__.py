"""The lattice, the Hamiltonian, fillings and free-fermion orbitals."""
