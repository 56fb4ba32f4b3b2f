"""What gives a run its energies: simulators, shots and the exact reference."""
