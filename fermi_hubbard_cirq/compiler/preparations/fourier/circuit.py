"""The Fourier transform of one spin as a Cirq circuit of its own."""

from typing import TYPE_CHECKING

from fermi_hubbard_cirq.compiler.preparations.fourier.bases import lattice_waves
from fermi_hubbard_cirq.compiler.preparations.fourier.parity import Clifford, ancilla_rows
from fermi_hubbard_cirq.compiler.preparations.fourier.transforms import (
    METHODS,
    check_size,
    transform_gates,
)
from fermi_hubbard_cirq.hardware.gates import Gate
from fermi_hubbard_cirq.hardware.gatesets.fsim import fixed_gates
from fermi_hubbard_cirq.model.lattice import Lattice, place_of
from fermi_hubbard_cirq.support.errors import InputError, choose

if TYPE_CHECKING:
    import cirq


def fourier_transform(lattice: Lattice, method: str = "modified") -> "cirq.Circuit":
    """The fermionic Fourier transform of one spin, which on open boundaries is a sine transform.

    Site (x, y) is `GridQubit(y, x)`, the Jordan-Wigner order is `lattice.sites`, and every gate
    joins neighbours. A fermion on site (j, k) goes to the orbital with amplitude proportional to
    sin(π (j + 1) (x + 1) / (nx + 1)) sin(π (k + 1) (y + 1) / (ny + 1)) on site (x, y).
    Along a periodic side the waves are the ring's real ones, in order of energy.

    Args:
        lattice: At most 400 sites.
        method: `naive`, `jiang`, `kivlichan` or `modified`. `jiang` adds ancillas beside the
            lattice, which start and end as 0.
    """
    if not isinstance(lattice, Lattice):
        raise InputError(f"Give a Lattice, such as Lattice(2, 3), not {lattice!r}.")
    method = choose(method, METHODS, "Fourier transform")
    check_size(lattice)
    import cirq

    qubits = [cirq.GridQubit(y, x) for x, y in lattice.sites]
    for row in ancilla_rows(lattice):
        qubits.append(qubits[place_of(lattice, lattice.width - 1, row)] + (qubits[1] - qubits[0]))
    gates = transform_gates(lattice, lattice_waves(lattice), method)
    made = fixed_gates(gate for gate in gates if isinstance(gate, Gate))
    return cirq.Circuit(
        (getattr(cirq, g.name) if isinstance(g, Clifford) else made[g[2:]])(
            qubits[g.a], qubits[g.b]
        )
        for g in gates
    )
