"""The paper's gate set: every number-preserving two-qubit gate is native."""

import cmath
import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fermi_hubbard_cirq.hardware.gates import Binder, Gate, turn_matrix
from fermi_hubbard_cirq.hardware.gatesets.base import (
    NO_QUBIT,
    Durations,
    Form,
    GateSet,
    Lowered,
    Timetable,
    has_parameters,
    qasm_number,
)
from fermi_hubbard_cirq.hardware.gatesets.entangler import PHASED_XZ, exponents

if TYPE_CHECKING:
    import cirq

# `cirq.FSimGate` in three CNOTs, and `cirq.PhasedFSimGate` from it, each up to a global phase.
# Qiskit's OpenQASM 3 loader binds a gate's parameters in alphabetical order, hence the numbers.
FSIM_DECLARATION = """\
gate fsim(p1_theta, p2_phi) a, b {
  rz(-pi/2) b; cx b, a; rz(p2_phi/2 - pi/2) a; ry(pi/2 - p1_theta) b; cx a, b;
  ry(p1_theta - pi/2) b; cx b, a; rz(pi/2 - p2_phi/2) a; rz(-p2_phi/2) b;
}
"""
_PHASED_DECLARATION = """\
gate phased_fsim(p1_theta, p2_zeta, p3_chi, p4_gamma, p5_phi) a, b {
  rz((p2_zeta + p3_chi)/2 - p4_gamma) a; rz(-(p2_zeta + p3_chi)/2 - p4_gamma) b;
  fsim(p1_theta, p5_phi) a, b;
  rz((p2_zeta - p3_chi)/2) a; rz((p3_chi - p2_zeta)/2) b;
}
"""


def _form(name: str, *arguments: str) -> Form:
    """The Cirq gate, or class of gates, with this name."""

    def make(*values: float) -> "cirq.Gate":
        import cirq

        return getattr(cirq, name)(*values) if arguments else getattr(cirq, name)

    return Form(make, arguments)


_SWAP, _CZ = _form("SWAP"), _form("CZ")
_FSIM = _form("FSimGate", "theta", "phi")
_PHASED = _form("PhasedFSimGate", "theta", "zeta", "chi", "gamma", "phi")
_ONE_QUBIT = {_form("I"): np.eye(2, dtype=complex), _form("X"): np.eye(2, dtype=complex)[::-1]}


def _plainest_form(gate: Gate) -> Form:
    """Each is a gate that `cirq.read_json` knows, with exactly the right matrix."""
    if gate.is_turn:
        return PHASED_XZ
    if not gate.rotations and gate.swap != gate.cz:
        return _SWAP if gate.swap else _CZ
    plain = not gate.swap and all(rotation.is_symmetric for rotation in gate.rotations)
    return _FSIM if plain else _PHASED


def _arguments(form: Form, matrix: np.ndarray) -> tuple[float, ...]:
    if not form.arguments:
        return ()
    if form is PHASED_XZ:
        return tuple(exponents(matrix[None])[0].tolist())
    (stay, cross), (back, other) = matrix[1:3, 1:3].tolist()
    determinant = stay * other - cross * back
    phi = cmath.phase(determinant / matrix[3, 3])
    if form is _FSIM:
        return math.atan2(-cross.imag, stay.real), phi
    gamma = -cmath.phase(determinant) / 2
    unwind = cmath.exp(1j * gamma)
    zeta = -cmath.phase(stay * unwind) if stay else 0.0
    chi = cmath.phase(1j * cross * unwind) if cross else 0.0
    return math.atan2(abs(cross), abs(stay)), zeta, chi, gamma, phi


def fixed_gates(gates: Iterable[Gate]) -> dict[tuple, "cirq.Gate"]:
    """The Cirq gate for each gate with no parameters, by its fields after the qubits."""
    distinct = [Gate(0, 1, *key) for key in dict.fromkeys(gate[2:] for gate in gates)]
    forms, matrices = map(_plainest_form, distinct), Binder(distinct).matrices(np.zeros(0))
    return {
        gate[2:]: form.make(*_arguments(form, matrix))
        for gate, form, matrix in zip(distinct, forms, matrices, strict=True)
    }


class _Lowered(Lowered):
    def __init__(
        self, n_qubits: int, occupied: Sequence[int], circuits: Sequence[Sequence[Gate]]
    ) -> None:
        numbers: dict[tuple, int] = {}
        flipped = set(occupied)
        self.timetables = []
        for gates in circuits:
            free_at, rows = [1] * n_qubits, []
            for gate in gates:
                time = max(free_at[gate.a], free_at[gate.b])
                free_at[gate.a] = free_at[gate.b] = time + 1
                number = numbers.setdefault(gate[2:], len(_ONE_QUBIT) + len(numbers))
                rows.append((time, gate.a, NO_QUBIT if gate.a == gate.b else gate.b, number))
            # An identity keeps a qubit in the circuit when nothing else acts on it.
            first = (q for q in range(n_qubits) if q in flipped or free_at[q] == 1)
            rows += [(0, qubit, NO_QUBIT, int(qubit in flipped)) for qubit in first]
            self.timetables.append(Timetable.of(np.array(rows)))
        distinct = [Gate(0, 1, *key) for key in numbers]
        self._binder = Binder([Gate(0, 1) if gate.is_turn else gate for gate in distinct])
        self._turns = {k: g.rotations for k, g in enumerate(distinct, len(_ONE_QUBIT)) if g.is_turn}
        self.forms = [*_ONE_QUBIT, *map(_plainest_form, distinct)]
        self.varies = [False] * len(_ONE_QUBIT) + list(map(has_parameters, distinct))

    def unitaries(self, parameters: np.ndarray) -> list[np.ndarray]:
        matrices = [*_ONE_QUBIT.values(), *self._binder.matrices(parameters)]
        for number, turns in self._turns.items():
            matrices[number] = turn_matrix(turns, parameters)
        return matrices

    def arguments(self, parameters: np.ndarray) -> list[Sequence[float]]:
        return list(map(_arguments, self.forms, self.unitaries(parameters)))


class _FSimGateSet(GateSet):
    name = "fsim"
    label = "two-qubit"
    durations = Durations(25, 32, 4000)
    qasm_declarations = FSIM_DECLARATION + _PHASED_DECLARATION

    def cost(self, gate: Gate) -> int:
        return 0 if gate.is_turn else 1

    def costs(self, gates: Sequence[Gate]) -> Iterable[int]:
        return [gate.a != gate.b for gate in gates]

    def lower(
        self, n_qubits: int, occupied: Sequence[int], circuits: Sequence[Sequence[Gate]]
    ) -> Lowered:
        return _Lowered(n_qubits, occupied, circuits)

    def examples(self) -> tuple["cirq.Gate", "cirq.Gate"]:
        import cirq

        return cirq.X, cirq.PhasedFSimGate(0.1, 0.2, 0.3, 0.4, 0.5)

    def qasm(self, unitary: np.ndarray) -> str:
        return f"phased_fsim({', '.join(map(qasm_number, _arguments(_PHASED, unitary)))})"

    def qasm_stages(self, unitary: np.ndarray) -> list[str]:
        """The declarations' three CNOTs, since a transpiler spends fewer at special angles."""
        theta, zeta, chi, gamma, phi = _arguments(_PHASED, unitary)
        early, late, right = (zeta + chi) / 2, (zeta - chi) / 2, math.pi / 2
        stages = {
            "rz({}) {{a}}; rz({}) {{b}}; cx {{b}}, {{a}};": (early - gamma, -early - gamma - right),
            "rz({}) {{a}}; ry({}) {{b}}; cx {{a}}, {{b}};": (phi / 2 - right, right - theta),
            "ry({}) {{b}}; cx {{b}}, {{a}};": (theta - right,),
            "rz({}) {{a}}; rz({}) {{b}};": (right - phi / 2 + late, -phi / 2 - late),
        }
        return [text.format(*map(qasm_number, angles)) for text, angles in stages.items()]


GATESET = _FSimGateSet()
