"""Evaluating a fermionic circuit directly, with no qubits."""
