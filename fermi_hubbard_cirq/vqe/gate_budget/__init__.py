"""The lowest energy within a number of two-qubit gates."""
