"""Choosing a device's qubits for a routed circuit."""
