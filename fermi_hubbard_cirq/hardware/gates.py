"""The light two-qubit gate that the passes work on, and its matrix.

Every gate conserves the number of ones, so any two on the same qubits merge into one more.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np


class Rotation(NamedTuple):
    """U_NP(θ, φ) with its angles in slots `theta` and `phi`, or a fixed Givens rotation.

    On (|01>, |10>), U_NP is [[cos θ, i sin θ], [i sin θ, cos θ]], and it multiplies |11> by
    e^{iφ}. A Givens rotation by g is [[cos g, -sin g], [sin g, cos g]], as `cirq.givens`.
    """

    theta: int | None = None
    phi: int | None = None
    givens: float = 0.0


class Gate(NamedTuple):
    """The rotations in order, then a SWAP if `swap` and a CZ if `cz`. Both make an FSWAP."""

    a: int
    b: int
    rotations: tuple[Rotation, ...] = ()
    swap: bool = False
    cz: bool = False

    @property
    def exchanges(self) -> bool:
        """Whether a rotation mixes |01> and |10>."""
        return any(theta is not None or givens for theta, _, givens in self.rotations)

    @property
    def is_diagonal(self) -> bool:
        return not self.swap and not self.exchanges

    def then(self, other: "Gate") -> "Gate":
        """This gate followed by `other`, which is on the same two qubits."""
        rotations = other.rotations
        # Only a Givens rotation tells its qubits apart: exchanging them negates its angle.
        if self.swap != (self.a != other.a):
            rotations = tuple(r._replace(givens=-r.givens) if r.givens else r for r in rotations)
        return Gate(
            self.a, self.b, self.rotations + rotations, self.swap ^ other.swap, self.cz ^ other.cz
        )


def shift_slots(gates: Iterable[Gate], offset: int) -> list[Gate]:
    """The same gates with their parameter slots `offset` further on."""

    def shift(rotation: Rotation) -> Rotation:
        theta, phi = (None if slot is None else slot + offset for slot in rotation[:2])
        return Rotation(theta, phi, rotation.givens)

    return [
        g._replace(rotations=tuple(map(shift, g.rotations))) if g.rotations else g for g in gates
    ]


class Binder:
    """The matrices of a list of gates at any parameters, with the per-gate work done once."""

    def __init__(self, gates: Sequence[Gate]) -> None:
        self._swaps = np.array([gate.swap for gate in gates], dtype=bool)
        self._signs = np.array([-1.0 if gate.cz else 1.0 for gate in gates])
        ranks: list[list[tuple[int, int, int, float]]] = []
        for index, gate in enumerate(gates):
            for rank, (theta, phi, givens) in enumerate(gate.rotations):
                if rank == len(ranks):
                    ranks.append([])
                # Slot -1 is a zero that `matrices` appends to the parameters.
                ranks[rank].append(
                    (index, -1 if theta is None else theta, -1 if phi is None else phi, givens)
                )
        self._ranks = [[np.array(column) for column in zip(*rank, strict=True)] for rank in ranks]

    def matrices(self, parameters: np.ndarray) -> np.ndarray:
        """One 4 by 4 unitary for each gate, with qubit `a` the more significant."""
        values = np.append(parameters, 0.0)
        blocks = np.tile(np.eye(2, dtype=complex), (len(self._signs), 1, 1))
        phases = self._signs.astype(complex)
        for gates, thetas, phis, givens in self._ranks:
            cos = np.cos(values[thetas] + givens)
            across, turn = 1j * np.sin(values[thetas]), np.sin(givens)
            rotation = np.stack([cos, across - turn, across + turn, cos], axis=1).reshape(-1, 2, 2)
            blocks[gates] = rotation @ blocks[gates]
            phases[gates] *= np.exp(1j * values[phis])
        blocks[self._swaps] = blocks[self._swaps, ::-1]
        matrices = np.zeros((len(blocks), 4, 4), dtype=complex)
        matrices[:, 0, 0], matrices[:, 1:3, 1:3], matrices[:, 3, 3] = 1, blocks, phases
        return matrices
