"""Processors as plain data, from a name, a file or a Cirq device."""
