"""The share of shots that still have the right particle numbers after a device's errors."""

from typing import NamedTuple

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.circuit.network import apply_swaps


class Errors(NamedTuple):
    """How many a shot has on average: Pauli errors on one qubit and on two, and misreadings."""

    one_qubit: float
    two_qubit: float
    readout: float


def kept_share(circuit: FermionicCircuit, errors: Errors) -> float:
    """Errors come independently, and flip bits at random places. Flips may cancel.

    X and Y flip a bit. Of the 15 errors on two qubits, 8 flip one bit and 4 flip both. The numbers
    then make an Ehrenfest walk, and each of its modes decays at its own rate.
    """
    single = 2 / 3 * errors.one_qubit + 8 / 15 * errors.two_qubit + errors.readout
    double = 4 / 15 * errors.two_qubit
    n = circuit.model.lattice.n_sites
    if not circuit.conserves_spin:
        one, two, weights = _modes(2 * n, sum(circuit.filling))
        return float(weights @ np.exp(single * (one - 1) + double * (two - 1)))
    (one, two, up), (*_, down) = (_modes(n, count) for count in circuit.filling)
    across = _share_across_spins(circuit)
    two = (1 - across) * np.add.outer(two, two) / 2 + across * np.outer(one, one)
    return float(up @ np.exp(single * (np.add.outer(one, one) / 2 - 1) + double * (two - 1)) @ down)


def _modes(bits: int, ones: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each mode: what one flip multiplies it by, what two do, and its weight at `ones`."""
    from scipy.linalg import eigh_tridiagonal  # slower to load than most estimates are to count

    k = np.arange(bits)
    one, vectors = eigh_tridiagonal(np.zeros(bits + 1), np.sqrt((k + 1) * (bits - k)) / bits)
    return one, (bits * one**2 - 1) / max(bits - 1, 1), vectors[ones] ** 2


def _share_across_spins(circuit: FermionicCircuit) -> float:
    """Of the layers' two-qubit gates. Two flips on opposite spins cannot cancel."""
    n, order, across = circuit.model.lattice.n_sites, list(circuit.schedule.order), []
    for layer in circuit.schedule.period[: circuit.layers]:
        for step in layer.steps:
            across += [(order[i] < n) != (order[j] < n) for i, j, *_ in step]
            apply_swaps(order, step)
    return sum(across) / max(len(across), 1)
