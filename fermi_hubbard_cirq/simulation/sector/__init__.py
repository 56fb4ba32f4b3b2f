"""Fixed particle numbers: the basis, the Hamiltonian on it, and exact ground states."""
