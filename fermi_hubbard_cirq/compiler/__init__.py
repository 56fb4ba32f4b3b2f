"""From a fermionic circuit to Cirq circuits on GridQubits."""
