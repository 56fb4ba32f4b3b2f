"""Local encodings of the fermions as qubits: the paper's alternatives to Jordan-Wigner."""
