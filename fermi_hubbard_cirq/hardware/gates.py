"""The light two-qubit gate that the passes work on, and its matrix.

Every such gate conserves the number of ones, so any two on the same qubits merge into one more.
The local encodings also need one-qubit gates between them: see `turn`.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

_PROJECTORS = {  # (1 - P)/2
    "X": np.array([[1, -1], [-1, 1]]) / 2,
    "Y": np.array([[1, 1j], [-1j, 1]]) / 2,
    "Z": np.diag([0.0, 1.0]),
}


class Rotation(NamedTuple):
    """U_NP(θ, φ) with its angles in slots `theta` and `phi`, a Givens rotation or a potential.

    On (|01>, |10>), U_NP is [[cos θ, i sin θ], [i sin θ, cos θ]], and it multiplies |11> by
    e^{iφ}. A fixed rotation by g is [[cos g, -sin g], [sin g, cos g]], as `cirq.givens`. With χ
    the angle in slot `chi` plus the fixed `phase`, the lower left entry gains e^{iχ}, and the upper
    right its conjugate. A potential is e^{iεn} on the first qubit, with ε in slot `potential`.
    If `turned`, χ is negated and the potential is on the second qubit. With an `axis`, it is a
    `turn`.
    """

    theta: int | None = None
    phi: int | None = None
    givens: float = 0.0
    chi: int | None = None
    turned: bool = False
    phase: float = 0.0
    potential: int | None = None
    axis: str = ""

    @property
    def is_phased(self) -> bool:
        """Whether it has one-qubit phases."""
        return self.chi is not None or self.potential is not None or self.phase != 0

    @property
    def is_symmetric(self) -> bool:
        """Whether it treats its two qubits alike."""
        return not self.givens and not self.is_phased

    def exchanged(self) -> "Rotation":
        """The same rotation, seen with its qubits exchanged."""
        if self.is_symmetric:
            return self
        return self._replace(givens=-self.givens, turned=self.turned != self.is_phased)


class Gate(NamedTuple):
    """The rotations in order, then a SWAP if `swap` and a CZ if `cz`. Both make an FSWAP.

    A `turn`, or a potential that has not yet been merged into another gate, has `a == b`.
    """

    a: int
    b: int
    rotations: tuple[Rotation, ...] = ()
    swap: bool = False
    cz: bool = False

    @property
    def is_turn(self) -> bool:
        return bool(self.rotations and self.rotations[0].axis)

    @property
    def exchanges(self) -> bool:
        """Whether a rotation mixes |01> and |10>."""
        return any(r.theta is not None or r.givens for r in self.rotations)

    @property
    def is_diagonal(self) -> bool:
        return not self.swap and not self.exchanges

    def exchanged(self) -> "Gate":
        """The same gate, with its qubits named in the other order."""
        rotations = tuple(rotation.exchanged() for rotation in self.rotations)
        return self._replace(a=self.b, b=self.a, rotations=rotations)

    def then(self, other: "Gate") -> "Gate":
        """This gate followed by `other`, which is on the same two qubits."""
        rotations = other.rotations
        if self.swap != (self.a != other.a):
            rotations = tuple(rotation.exchanged() for rotation in rotations)
        return Gate(
            self.a, self.b, self.rotations + rotations, self.swap ^ other.swap, self.cz ^ other.cz
        )


def turn(qubit: int, axis: str, angle: float = 0.0, slot: int | None = None, sign: int = 1) -> Gate:
    """exp(iα (1 - P)/2) for the Pauli operator P along `axis`.

    α is `angle` plus `sign` times the parameter in `slot`.
    """
    turned = sign < 0 and slot is not None
    return Gate(qubit, qubit, (Rotation(turned=turned, phase=angle, potential=slot, axis=axis),))


def turn_matrix(turns: Iterable[Rotation], parameters: Sequence[float] | np.ndarray) -> np.ndarray:
    """The 2 by 2 unitary of these turns in order."""
    matrix = np.eye(2, dtype=complex)
    for each in turns:
        varying = 0.0 if each.potential is None else parameters[each.potential]
        gained = np.exp(1j * (each.phase + (-varying if each.turned else varying)))
        matrix = matrix + (gained - 1) * _PROJECTORS[each.axis] @ matrix
    return matrix


def turned_round(gates: list[Gate], backwards: Collection[tuple[int, int]]) -> list[Gate]:
    """The same circuit with no gate on one of these ordered pairs. It costs no two-qubit gate."""
    return [g.exchanged() if g[:2] in backwards else g for g in gates] if backwards else gates


def shift_slots(gates: Iterable[Gate], offset: int) -> list[Gate]:
    """The same gates with their parameter slots `offset` further on."""

    def shift(rotation: Rotation) -> Rotation:
        theta, phi, givens, chi, turned, phase, potential, axis = rotation
        theta, phi, chi, potential = (
            None if slot is None else slot + offset for slot in (theta, phi, chi, potential)
        )
        return Rotation(theta, phi, givens, chi, turned, phase, potential, axis)

    return [
        g._replace(rotations=tuple(map(shift, g.rotations))) if g.rotations else g for g in gates
    ]


class _Rank(NamedTuple):
    """The k-th rotation of each gate that has one, as columns."""

    gates: np.ndarray
    thetas: np.ndarray
    phis: np.ndarray
    chis: np.ndarray
    potentials: np.ndarray
    givens: np.ndarray
    phases: np.ndarray
    senses: np.ndarray

    def twists(self, values: np.ndarray) -> np.ndarray:
        return np.exp(1j * self.senses * (values[self.chis] + self.phases))

    def blocks(self, values: np.ndarray) -> np.ndarray:
        """The matrices on (|01>, |10>)."""
        cos, twist = np.cos(values[self.thetas] + self.givens), self.twists(values)
        across, turn = 1j * np.sin(values[self.thetas]), np.sin(self.givens)
        entries = [cos, (across - turn) * twist.conj(), (across + turn) * twist, cos]
        if self.potentials.max() >= 0:
            gained = np.exp(1j * values[self.potentials])
            entries[::3] = cos * np.where([self.senses < 0, self.senses > 0], gained, 1)
        return np.stack(entries, axis=1).reshape(-1, 2, 2)


class Binder:
    """The matrices of a list of gates at any parameters, with the per-gate work done once."""

    def __init__(self, gates: Sequence[Gate]) -> None:
        self._swaps = np.array([gate.swap for gate in gates], dtype=bool)
        self._signs = np.array([-1.0 if gate.cz else 1.0 for gate in gates])
        ranks: list[list[tuple[float, ...]]] = []
        for index, gate in enumerate(gates):
            for rank, (theta, phi, givens, chi, turned, phase, potential, _) in enumerate(
                gate.rotations
            ):
                if rank == len(ranks):
                    ranks.append([])
                # Slot -1 is a zero that `matrices` appends to the parameters.
                slots = (-1 if slot is None else slot for slot in (theta, phi, chi, potential))
                ranks[rank].append((index, *slots, givens, phase, -1.0 if turned else 1.0))
        self._ranks = [_Rank(*map(np.array, zip(*rank, strict=True))) for rank in ranks]

    def matrices(self, parameters: np.ndarray) -> np.ndarray:
        """One 4 by 4 unitary for each gate, with qubit `a` the more significant."""
        values = np.append(parameters, 0.0)
        blocks = np.tile(np.eye(2, dtype=complex), (len(self._signs), 1, 1))
        phases = self._signs.astype(complex)
        for rank in self._ranks:
            blocks[rank.gates] = rank.blocks(values) @ blocks[rank.gates]
            phases[rank.gates] *= np.exp(1j * (values[rank.phis] + values[rank.potentials]))
        blocks[self._swaps] = blocks[self._swaps, ::-1]
        matrices = np.zeros((len(blocks), 4, 4), dtype=complex)
        matrices[:, 0, 0], matrices[:, 1:3, 1:3], matrices[:, 3, 3] = 1, blocks, phases
        return matrices

    def gradient(self, parameters: np.ndarray, reduced: np.ndarray) -> np.ndarray:
        """dE/d(parameters), from |ψ><λ| on each gate's qubits just before it, where λ is Hψ.

        A rotation exp(iθG) gives -2 Im <λ|G|ψ>. A phase is e^{iχn} after it and e^{-iχn} before.
        """
        values, blocks = np.append(parameters, 0.0), reduced[:, 1:3, 1:3].copy()
        sums = np.zeros(len(values), dtype=complex)
        for rank in self._ranks:
            before, rotation, twist = blocks[rank.gates], rank.blocks(values), rank.twists(values)
            blocks[rank.gates] = after = rotation @ before @ rotation.conj().swapaxes(1, 2)
            np.add.at(sums, rank.thetas, twist * before[:, 0, 1] + twist.conj() * before[:, 1, 0])
            np.add.at(sums, rank.phis, reduced[rank.gates, 3, 3])
            np.add.at(sums, rank.chis, rank.senses * (after - before)[:, 1, 1])
            alone = np.where(rank.senses > 0, before[:, 1, 1], before[:, 0, 0])
            np.add.at(sums, rank.potentials, alone + reduced[rank.gates, 3, 3])
        return -2 * sums[:-1].imag
