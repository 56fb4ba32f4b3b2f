"""CZ, as on Willow and Heron: two for a matchgate or a diagonal gate, three for any other."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.hardware.gates import Gate
from fermi_hubbard_cirq.hardware.gatesets.base import Durations, Spelling
from fermi_hubbard_cirq.hardware.gatesets.entangler import EntanglerGateSet, Recipe, is_matchgate
from fermi_hubbard_cirq.hardware.gatesets.interactions import Angle, Interaction, X, Y, Z

if TYPE_CHECKING:
    import cirq

_UNITARY = np.diag([1, 1, 1, -1]).astype(complex)


def recipes(native: Interaction) -> Callable[[Gate], Recipe]:
    """For any gate that makes `native`, which is N(0, 0, π/4)."""
    along_x = native.exchanged(X, Z)

    def planar(x: Angle, y: Angle) -> Interaction:
        """N(x, y, 0) for any x and y."""
        return along_x.steered(along_x, x, y)

    itself = Recipe(1, lambda h, c: native)
    matchgate = Recipe(2, lambda h, c: planar(h, h))
    diagonal = Recipe(2, lambda h, c: planar(c, 0.0).exchanged(X, Z))
    general = Recipe(3, lambda h, c: planar(np.pi / 4, c).exchanged(Y, Z).steered(along_x, h, h))

    def recipe(gate: Gate) -> Recipe:
        if is_matchgate(gate):
            return matchgate
        if gate.is_diagonal:
            return diagonal if gate.rotations else itself
        return general

    return recipe


def _make() -> "cirq.Gate":
    import cirq

    return cirq.CZ


GATESET = EntanglerGateSet(
    "cz",
    "CZ",
    _UNITARY,
    _make,
    recipes(Interaction.native(_UNITARY)),
    Durations(25, 42, 600),
    "cz",
    spelling=Spelling(qiskit="cz", braket="cz"),
)
