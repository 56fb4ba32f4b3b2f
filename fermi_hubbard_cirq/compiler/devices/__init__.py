"""Devices: their qubits, couplers and calibrations, and where a circuit goes on them."""
