"""Jiang et al.'s parity operator Γ, which gives every vertical gate its Z string at once.

Γ is the sign of reordering the fermions from the snake to column after column, in which order
vertical neighbours need no string. Let p[r, c] be the parity of column c from the top to row r,
and A[r, c] the sum of p[r, c'] over c' > c. Counting the pairs that change places gives

    Γ = (-1)^f,    f = Σ over odd r and all c of A[r, c] (p[r - 1, c] + p[r + 1, c]),

with no second term in the last row, up to signs that depend only on whole columns' parities.
Those commute with the vertical gates, so they cancel in Γ F Γ.
"""

from typing import NamedTuple

from fermi_hubbard_cirq.model.lattice import Lattice, place_of


class Clifford(NamedTuple):
    """The Cirq gate `name` on wires `a` and `b`. A CNOT does not conserve particles."""

    a: int
    b: int
    name: str


def ancilla_rows(lattice: Lattice) -> range:
    """The rows with an ancilla after their last column. The ancillas follow the N wires."""
    return range(1, lattice.height if lattice.width > 1 else 0, 2)


def parity_gates(lattice: Lattice) -> list[Clifford]:
    """Γ between neighbours on the grid. The ancillas start and end as 0.

    The columns change to the parity basis. Each ancilla crosses its row, summing A as it goes,
    with a CZ to the qubits above and below. Then it goes back, and the basis is restored.
    """
    width, height, rows = lattice.width, lattice.height, ancilla_rows(lattice)
    if not rows:
        return []
    to_parities = [
        Clifford(place_of(lattice, column, row), place_of(lattice, column, row + 1), "CNOT")
        for row in range(height - 1)
        for column in range(width)
    ]
    crossing = []
    for ancilla, row in enumerate(rows, start=lattice.n_sites):
        wires = [*(place_of(lattice, column, row) for column in range(width)), ancilla]
        for column in reversed(range(width)):
            here, behind = wires[column : column + 2]
            crossing.append(Clifford(here, behind, "SWAP"))
            if column < width - 1:  # until then the ancilla is 0
                beside = (other for other in (row - 1, row + 1) if other < height)
                crossing += (Clifford(here, place_of(lattice, column, r), "CZ") for r in beside)
            if column:
                crossing.append(Clifford(behind, here, "CNOT"))
    back = [gate for gate in reversed(crossing) if gate.name != "CZ"]
    return [*to_parities, *crossing, *back, *reversed(to_parities)]
