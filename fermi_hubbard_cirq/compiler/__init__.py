"""From an ansatz to Cirq circuits on GridQubits."""
